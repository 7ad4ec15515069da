//! Multipole expansions on a mesh's tree, for fields and for meshes that have no lattice.

mod cylindrical;
mod hierarchy;
mod near_field;
mod product;
mod taylor;
mod transfer;

pub use cylindrical::Cylindrical;
pub use hierarchy::Hierarchy;
pub use product::FastMultipole;
pub use taylor::Taylor;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::geometry::{Shape, Vector};
use crate::numerics::integration::Pieces;

/// A way to sum up a density on a piece by its moments about the barycentre.
pub trait Expansions: Sync {
    fn pieces(&self) -> &Pieces;

    /// The number of moments; 0 if the piece is too large to have any.
    fn len(&self, piece: usize) -> usize;

    /// A column of mean moments for each function of an element.
    fn of_element(&self, shape: &Shape) -> DMatrix<Complex64>;

    /// From the moments of a child at `offset` to its parent's.
    fn translation(&self, child: usize, parent: usize, offset: &Vector) -> DMatrix<Complex64>;

    /// ∫ Φ(x, y) density(y) dy at `point` from the barycentre, unless that is too near.
    fn field(&self, piece: usize, moments: &[Complex64], point: &Vector) -> Option<Complex64>;

    /// ∫ e^{−ik x̂·y} density(y) dy, with y from the barycentre.
    fn far_field(&self, piece: usize, moments: &[Complex64], direction: &Vector) -> Complex64;
}
