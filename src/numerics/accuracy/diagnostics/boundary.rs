//! The error indicator of the cells that a boundary cuts. It shows how well a grid happens to fit
//! the boundary.
//!
//! The unknowns see only the polynomial part of the density, the contrast times the field. If Q is
//! the rest, the far field lacks c k² ⟨Q, G Q⟩. For a scalar, G multiplies Q by about (kℓ)², where
//! ℓ is the finest length that the polynomials resolve. For a vector G does not shrink Q at all,
//! but the cell's rule restores all of that term on a flat boundary. What it misses grows with the
//! boundary's curvature, and most at an edge. The density's tail stands for Q there.

use num_complex::Complex64;

use super::Sensitivity;
use crate::numerics::array::short_dot;
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::linear::{ContrastMatrix, CutBlock, CutBlocks, CutRule};

/// The factor of (kℓ)² for a scalar wave. It is fitted to discs and balls.
const SCALAR_FACTOR: f64 = 0.15;
/// The shares of the tail's square that a vector wave misses, as measured on ellipses, balls, squares
/// and snowflakes. A kink misses the first always, and the second times the square of the turn of the
/// normal along half a side. The third is times (kℓ)² in any cell, with the interior wavenumber.
const FLAT: f64 = 1e-3;
const BENT: f64 = 0.08;
const WAVE: f64 = 0.3;
/// A laminate misses the first always, and the second times 1 − |N|², which is 0 on one flat face.
const LAMINATE: f64 = 0.03;
const EDGE: f64 = 0.6;
/// A speck much smaller than a cell is no laminate, so the rule's whole correction may be wrong,
/// on one grid after another. The polynomials miss nearly all of a speck, so this high power of the
/// share that they miss is about 1 for a speck and about 0 otherwise.
const SPECK_POWER: i32 = 16;

fn square(values: &[Complex64]) -> f64 {
    short_dot(values, values).re
}

impl Sensitivity<'_> {
    /// `None` unless the mesh is immersed.
    pub(super) fn cut_cell_indicator(&self) -> Result<Option<f64>, Error> {
        let (space, problem) = (self.solved.space, self.solved.problem);
        let matrix = self.cuts.as_ref().map(|_| space.contrast_matrix(problem));
        let Some(ContrastMatrix::Cut { blocks, .. }) = matrix.transpose()? else { return Ok(None) };
        let interior = space.scatterer.resolved_wavenumber(problem);
        // The adjoint field is taken to be this multiple of u. That of a plane wave is like u itself,
        // however little of it enters the scatterer.
        let adjoint = self.amplification / self.mean_field.max(f64::MIN_POSITIVE);
        let is_like = problem.discretisation.has_tails() && problem.incident.plane_wave().is_some();
        let length = self.cell_side() / (space.discretisation.degree + 1) as f64;
        let error = |(element, unknowns): (usize, &[Complex64])| {
            let block = blocks.get(element)?;
            Some(match block.rule {
                CutRule::Continuous => {
                    SCALAR_FACTOR
                        * (self.wavenumber() * length).powi(2)
                        * block.unresolved[0]
                        * square(unknowns)
                }
                _ => self.vector_error(&blocks, block, unknowns, interior * length),
            })
        };
        let unknowns = self.solved.solution.coefficients.chunks(space.rule.unknowns());
        let errors: f64 = unknowns.enumerate().filter_map(error).sum();
        Ok(Some(self.coupling() * errors * if is_like { 1.0 } else { adjoint }))
    }

    /// `phase` is kℓ.
    fn vector_error(
        &self,
        blocks: &CutBlocks,
        block: &CutBlock,
        unknowns: &[Complex64],
        phase: f64,
    ) -> f64 {
        let ([functions, rows], scalars) = (blocks.cuts.functions(), blocks.components.scalars);
        let k_squared = self.wavenumber().powi(2);
        let density = blocks.density(block, unknowns);
        let tails = |skipped: usize| -> f64 {
            density
                .chunks(rows)
                .skip(skipped)
                .map(|run| square(&run[functions..]) / k_squared.powi(2))
                .sum()
        };
        let by_rule = match &block.rule {
            CutRule::Continuous => 0.0,
            CutRule::Kink(kink) => {
                let bending = kink.jump.interface.bearing(&Vector::zeros()).bending;
                (FLAT + BENT * bending.norm_squared()) * tails(scalars)
            }
            CutRule::Laminate(laminate) => {
                let kept = square(&block.means[1][..functions]) / k_squared.powi(2);
                let missed =
                    block.unresolved[1] / (block.unresolved[1] + kept).max(f64::MIN_POSITIVE);
                let correction = laminate.excess[0].norm() / k_squared
                    * square(&unknowns[scalars * functions..]);
                (LAMINATE + EDGE * (1.0 - laminate.normals.norm_squared())) * tails(scalars)
                    + missed.powi(SPECK_POWER) * correction
            }
        };
        by_rule + WAVE * phase * phase * tails(0)
    }
}
