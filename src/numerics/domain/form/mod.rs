//! Shapes in their own coordinates, one file for each kind.
//!
//! To add one, implement [`Form`], and give it a variant of `Body` and an arm in `build`.

mod convex;
mod density;
mod ellipsoid;
mod facets;
mod pieces;
mod pixels;
mod polytope;
mod prism;
mod profile;
mod solid;
mod sweep;
mod tile;
mod voxels;

pub use ellipsoid::Ellipsoid;
pub use polytope::Polytope;
pub use prism::Prism;
pub use solid::{OrientedBox, Solid};
pub use tile::TileForm;
pub use voxels::VoxelForm;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::legendre::Legendre;
use super::slice::Boundary;
use crate::numerics::geometry::{Matrix, Similarity, Vector, cells_of};
use facets::Facet;

/// A smaller fraction of a cell is only rounding.
pub const NEGLIGIBLE: f64 = 1e-10;

/// The same for a form that fills the volume of so many cells, which may be far fewer than 1.
pub fn negligible(cells: f64) -> f64 {
    NEGLIGIBLE * cells.min(1.0)
}

pub trait Form: Debug + Send + Sync + RefUnwindSafe {
    fn dimension(&self) -> usize;

    fn volume(&self) -> f64;

    fn barycentre(&self) -> Vector;

    /// Of a ball about the barycentre that holds it.
    fn radius(&self) -> f64;

    /// Its farthest point in a direction.
    fn extreme(&self, direction: &Vector) -> Vector;

    fn contains(&self, point: &Vector) -> bool;

    /// Its portion of each cell of a window, with x running fastest.
    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion>;

    /// Its boundary within the cell whose own coordinates `to_cell` gives. That of a fractal is drawn
    /// with so many `pixels` along the cell.
    fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary;

    /// It is not, if it is drawn with pixels.
    fn has_exact_boundary(&self) -> bool {
        true
    }

    /// The sides of a polygon that stands for a plane form, on a grid whose cells are this wide.
    /// A curved form has none.
    fn sides(&self, _width: f64) -> Vec<Facet> {
        Vec::new()
    }

    /// `None` if it is not known.
    fn boundary_dimension(&self) -> Option<f64> {
        Some((self.dimension() - 1) as f64)
    }

    /// Whether an isometry about its barycentre is known to take it to itself.
    fn is_kept_by(&self, _: &Matrix) -> bool {
        false
    }

    /// Its corners, if it is known to be a convex polytope.
    fn corners(&self) -> Option<&[Vector]> {
        None
    }

    /// Points that are spread over it, about so many along its diameter. There is at least one.
    fn samples(&self, across: f64) -> Vec<Vector> {
        let count = if across > 1.0 { (across.ceil() as usize).max(5) } else { 1 };
        let is_used = |axis: usize| axis < self.dimension();
        let point = |cell: [usize; 3]| {
            let part = |axis: usize| (2 * cell[axis] + 1) as f64 / count as f64 - 1.0;
            let offset = Vector::from_fn(|axis, _| if is_used(axis) { part(axis) } else { 0.0 });
            self.barycentre() + self.radius() * offset
        };
        let size = std::array::from_fn(|axis| if is_used(axis) { count } else { 1 });
        let inside: Vec<_> = cells_of(size).map(point).filter(|x| self.contains(x)).collect();
        if inside.is_empty() { vec![self.extreme(&Vector::x())] } else { inside }
    }
}

/// A block of unit cells, from the origin up.
pub struct Window<'a> {
    pub size: [usize; 3],
    /// Of the moments that are wanted.
    pub basis: &'a Legendre,
    /// The width of a mesh's cell, in these cells. A form need be no finer than the mesh needs.
    pub zoom: f64,
    /// A smaller fraction of a cell counts as none.
    pub negligible: f64,
}

impl<'a> Window<'a> {
    /// For a form that fills the volume of so many cells. However small it is, it is not rounding.
    pub fn new(size: [usize; 3], basis: &'a Legendre, cells: f64) -> Self {
        Self { size, basis, zoom: 1.0, negligible: negligible(cells) }
    }

    /// From its coordinates to those of one of its cells, which run from −1 to 1.
    pub fn to_cell(&self, cell: [usize; 3]) -> Similarity {
        let middle = |i: usize| if i < self.basis.dimension { cell[i] as f64 + 0.5 } else { 0.0 };
        let shift = Vector::from_fn(|axis, _| -2.0 * middle(axis));
        Similarity { ratio: 2.0, ..Similarity::translation(shift) }
    }

    fn len(&self) -> usize {
        self.size.iter().product()
    }

    /// Its highest corner.
    fn top(&self) -> Vector {
        let side = |axis: usize| if axis < self.basis.dimension { self.size[axis] } else { 0 };
        Vector::from_fn(|axis, _| side(axis) as f64)
    }
}

/// What a form fills of one cell.
#[derive(Clone, Debug)]
pub enum Portion {
    Empty,
    Full,
    /// The moments of its indicator function.
    Cut(Vec<f64>),
}

impl Portion {
    /// A fraction within `doubt` of 1 is taken for the whole.
    fn new(moments: Vec<f64>, window: &Window, doubt: f64) -> Self {
        match moments.first() {
            Some(&fraction) if fraction > 1.0 - doubt => Self::Full,
            Some(&fraction) if fraction > window.negligible => Self::Cut(moments),
            _ => Self::Empty,
        }
    }

    /// Those that are left out are 0.
    pub fn moments(&self) -> &[f64] {
        match self {
            Self::Empty => &[0.0],
            Self::Full => &[1.0],
            Self::Cut(moments) => moments,
        }
    }

    pub fn fraction(&self) -> f64 {
        self.moments()[0]
    }
}
