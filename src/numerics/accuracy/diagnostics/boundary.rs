//! The error indicator of the cells that a boundary cuts. It shows how well a grid happens to fit
//! the boundary.
//!
//! The solver keeps only the polynomial part of the density, the contrast times the field. If Q is
//! the rest, the far field lacks c k² ⟨Q, G Q⟩. For a scalar, G multiplies Q by about (kℓ)², where
//! ℓ is the finest length that the polynomials resolve. For a vector G does not shrink Q at all,
//! but the laminate rule restores most of that term.

use super::Sensitivity;
use crate::numerics::array::short_dot;
use crate::numerics::error::Error;
use crate::numerics::linear::ContrastMatrix;

/// The constants of the indicator for a scalar and for a vector. They are fitted to discs and balls.
const SCALAR_FACTOR: f64 = 0.15;
const VECTOR_FACTOR: f64 = 0.022;
/// A speck much smaller than a cell is no laminate, so the rule's whole correction may be wrong,
/// on one grid after another. The polynomials miss nearly all of a speck, so this high power of the
/// share that they miss is about 1 for a speck and about 0 otherwise.
const SPECK_POWER: i32 = 16;

impl Sensitivity<'_> {
    /// `None` unless the mesh is immersed.
    pub(super) fn cut_cell_indicator(&self) -> Result<Option<f64>, Error> {
        let space = self.solved.space;
        let matrix = self.cuts.as_ref().map(|_| space.contrast_matrix(self.solved.problem));
        let Some(ContrastMatrix::Cut { blocks, .. }) = matrix.transpose()? else { return Ok(None) };
        let phase = self.wavenumber() * self.cell_side() / (space.discretisation.degree + 1) as f64;
        let k_squared = self.wavenumber().powi(2);
        let scalars = blocks.components.scalars * blocks.functions;
        let elements = self.solved.solution.coefficients.chunks(space.rule.unknowns());
        let errors = elements.enumerate().filter_map(|(element, coefficients)| {
            let block = blocks.get(element)?;
            let of_vector = block.laminate.as_ref().map_or(0.0, |laminate| {
                let factor = VECTOR_FACTOR + laminate.missed.powi(SPECK_POWER);
                factor * laminate.excess[0].norm() / k_squared
            });
            let (scalar, vector) = coefficients.split_at(scalars);
            let [scalar, vector] = [scalar, vector].map(|part| short_dot(part, part).re);
            Some(SCALAR_FACTOR * phase * phase * block.unresolved * scalar + of_vector * vector)
        });
        // The adjoint field is taken to be this multiple of u.
        let adjoint = self.amplification / self.mean_field.max(f64::MIN_POSITIVE);
        Ok(Some(self.coupling() * errors.sum::<f64>() * adjoint))
    }
}
