//! The symmetries of a scatterer, and those that it shares with the grids of the immersed method.

use super::Domain;
use super::form::Solid;
use crate::numerics::geometry::{Matrix, Meshable, Vector};

/// A smaller asymmetry is ignored.
const TOLERANCE: f64 = 1e-9;

impl Domain {
    /// The isometries about `centre` that take each part, with all its pieces, to a part that
    /// `are_alike` accepts. Only those of tiles are looked for.
    pub fn symmetries(
        &self,
        centre: &Vector,
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Vec<Matrix> {
        self.region().map_or(vec![Matrix::identity()], |tiles| tiles.symmetries(centre, &are_alike))
    }

    /// As [`Self::symmetries`], for those that also keep the axes of its tight box. They then keep
    /// that box, and every grid about it.
    pub fn grid_symmetries(
        &self,
        centre: &Vector,
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Vec<Matrix> {
        let of_tiles = self.symmetries(centre, are_alike);
        let keeps = |g: &Matrix, solid: &Solid| {
            let (offset, axes) = (solid.centre() - centre, solid.map.rotation);
            (g * offset - offset).norm() < TOLERANCE * solid.radius()
                && solid.form.is_kept_by(&(axes.transpose() * g * axes))
        };
        let is_symmetry = |g: &Matrix| {
            of_tiles.iter().any(|known| (known - g).amax() < TOLERANCE)
                || self.solids.iter().all(|solid| keeps(g, solid))
        };
        let (frame, _) = self.tight_box();
        let of_grid = signed_permutations().filter(|g| self.dimension == 3 || g.m33 == 1.0);
        of_grid.map(|g| frame * g * frame.transpose()).filter(is_symmetry).collect()
    }
}

/// The identity comes first.
fn signed_permutations() -> impl Iterator<Item = Matrix> {
    let orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]];
    orders.into_iter().flat_map(|order| {
        let sign = |signs: u32, axis: usize| if signs >> axis & 1 == 0 { 1.0 } else { -1.0 };
        let matrix = move |signs| {
            Matrix::from_columns(&order.map(|axis| Vector::ith(axis, sign(signs, axis))))
        };
        (0..8).map(matrix)
    })
}
