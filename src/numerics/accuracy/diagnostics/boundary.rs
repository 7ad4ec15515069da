//! The error from the cells that a boundary cuts.
//!
//! The solver keeps only the polynomial part of the density C w. What it leaves out is Q, and the
//! far field then lacks c k² ⟨Q, G Q⟩. On a scalar G shrinks Q by about the square of k times the
//! finest length that the polynomials follow. On a vector it does not shrink it, and the laminate
//! rule puts most of that back. This shows how well each grid happens to fit the boundary.

use super::Sensitivity;
use crate::numerics::array::short_dot;
use crate::numerics::error::Error;
use crate::numerics::linear::ContrastMatrix;

/// For the scalar and for the vector. They are fitted to discs and balls.
const FACTORS: [f64; 2] = [0.15, 0.022];
/// A speck much smaller than a cell is no laminate, and the rule may be wrong by all of its excess
/// on one grid after another. This power of what the polynomials miss picks out specks.
const SPECK_POWER: i32 = 16;

impl Sensitivity<'_> {
    /// `None` unless the mesh is immersed.
    pub(super) fn boundary_error(&self) -> Result<Option<f64>, Error> {
        let space = self.solved.space;
        let matrix = self.cuts.as_ref().map(|_| space.contrast_matrix(self.solved.problem));
        let Some(ContrastMatrix::Cut { blocks, .. }) = matrix.transpose()? else { return Ok(None) };
        let side = space.mesh.width() / (space.scatterer.dimension() as f64).sqrt();
        let phase = self.wavenumber() * side / (space.discretisation.degree + 1) as f64;
        let square = self.wavenumber().powi(2);
        let scalars = blocks.components.scalars * blocks.functions;
        let elements = self.solved.solution.coefficients.chunks(space.rule.unknowns());
        let errors = elements.enumerate().filter_map(|(element, own)| {
            let block = blocks.get(element)?;
            let of_vector = block.laminate.as_ref().map_or(0.0, |own| {
                (FACTORS[1] + own.missed.powi(SPECK_POWER)) * own.excess[0].norm() / square
            });
            let [scalar, vector] =
                [&own[..scalars], &own[scalars..]].map(|own| short_dot(own, own).re);
            Some(FACTORS[0] * phase * phase * block.unresolved * scalar + of_vector * vector)
        });
        // The wave that is sent back is taken to be like u.
        let returning = self.amplification / self.mean_field.max(f64::MIN_POSITIVE);
        Ok(Some(
            space.rule.phi.far_field_factor().norm() * square * errors.sum::<f64>() * returning,
        ))
    }
}
