//! Integrals over the part of a cell that one solid fills and some others do not.
//!
//! The cell is sliced into planes of constant z, and each plane into lines along x. On a line the
//! region is a few exact intervals, however thin it is. Across the lines and the planes the
//! integrals are Gauss rules, between the *breaks* at which the integrand is not smooth: corners,
//! places where two boundaries meet, and places where a curved one turns back. See Saye, *SIAM J.
//! Sci. Comput.* 37 (2015).
//!
//! Everything here is in the cell's own coordinates, which run from −1 to 1.

mod breaks;
mod faces;
mod fragment;
mod moments;
mod nodes;
mod quadric;
mod quartic;
mod section;
mod slicer;

pub use faces::CellFaces;
pub use fragment::Fragment;
pub use moments::Relation;
pub use quadric::Quadric;
pub use slicer::{Slicer, Subset};

use crate::numerics::geometry::sorted_by_value;

/// A shorter length is only rounding.
const TINY: f64 = 1e-12;

/// The axes in rising order of `value`, for a caller to turn into x, y and z. In the plane z stays.
pub fn axes_in_order(dimension: usize, value: &dyn Fn(usize) -> f64) -> [usize; 3] {
    let sorted = sorted_by_value(&[0, 1, 2][..dimension], |&axis| value(axis));
    [sorted[0], sorted[1], *sorted.get(2).unwrap_or(&2)]
}

/// A solid, as one cell sees it: what is inside all of these sheets.
pub type Boundary = Vec<BoundarySheet>;

/// One surface, with an inside.
pub enum BoundarySheet {
    Flat(CellFaces),
    Curved(Quadric),
}

impl BoundarySheet {
    /// Whether the whole cell is inside it or none is; `None` if it may cut the cell.
    pub fn holds_cell(&self, dimension: usize) -> Option<bool> {
        match self {
            Self::Flat(faces) => faces.all.is_empty().then_some(faces.holds_anchor),
            Self::Curved(quadric) => quadric.holds_cell(dimension),
        }
    }
}
