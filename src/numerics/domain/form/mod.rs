//! Shapes in their own coordinates, one file for each kind.
//!
//! To add one, implement [`Form`], and give it a variant of `Body` and an arm in `build`.

mod convex;
mod ellipsoid;
mod facets;
mod fractal_polygon;
mod pixels;
mod polytope;
mod prism;
mod solid;
mod tile;
mod voxels;

pub use ellipsoid::EllipsoidForm;
pub use fractal_polygon::FractalPolygonForm;
pub use polytope::Polytope;
pub use prism::PrismForm;
pub use solid::{OrientedBox, Solid};
pub use tile::TileForm;
pub use voxels::VoxelForm;

use std::panic::RefUnwindSafe;

use super::legendre::Legendre;
use super::slice::Boundary;
use crate::numerics::geometry::{Matrix, Similarity, Vector, cells_of, vector_from};
use facets::Facet;

/// A smaller fraction of a cell is only rounding.
pub const NEGLIGIBLE: f64 = 1e-10;

/// That threshold for a form whose volume is this many cells. It shrinks with a tiny form.
pub fn negligible(cells: f64) -> f64 {
    NEGLIGIBLE * cells.min(1.0)
}

pub trait Form: Send + Sync + RefUnwindSafe {
    fn dimension(&self) -> usize;

    fn volume(&self) -> f64;

    fn barycentre(&self) -> Vector;

    /// The radius of a ball about the barycentre that holds it.
    fn radius(&self) -> f64;

    /// Its farthest point in a direction.
    fn extreme(&self, direction: &Vector) -> Vector;

    fn contains(&self, point: &Vector) -> bool;

    /// Its portion of each cell of a window, with x running fastest.
    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion>;

    /// Its boundary within the cell whose own coordinates `to_cell` gives. That of a fractal is drawn
    /// with so many `pixels` along the cell.
    fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary;

    /// Whether [`Self::boundary`] is exact, and not drawn with pixels.
    fn has_exact_boundary(&self) -> bool {
        true
    }

    /// The sides of a polygon that stands for a plane form, on a grid whose cells are this wide.
    /// A curved form has none.
    fn sides(&self, _width: f64) -> Vec<Facet> {
        Vec::new()
    }

    /// The dimension of its boundary, if that is known.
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
        let dimension = self.dimension();
        let point = |cell: [usize; 3]| {
            let part = |axis: usize| (2 * cell[axis] + 1) as f64 / count as f64 - 1.0;
            self.barycentre() + self.radius() * vector_from(dimension, part)
        };
        let size = std::array::from_fn(|axis| if axis < dimension { count } else { 1 });
        let inside: Vec<_> = cells_of(size).map(point).filter(|x| self.contains(x)).collect();
        if inside.is_empty() { vec![self.extreme(&Vector::x())] } else { inside }
    }
}

/// A block of unit cells, from the origin up.
pub struct CellWindow<'a> {
    pub size: [usize; 3],
    /// The polynomials whose moments are wanted.
    pub basis: &'a Legendre,
    /// The width of a mesh's cell, in these cells. A form need be no finer than the mesh needs.
    pub zoom: f64,
    /// A smaller fraction of a cell counts as none.
    pub negligible: f64,
}

impl<'a> CellWindow<'a> {
    /// A window for a form whose volume is this many `cells`.
    pub fn new(size: [usize; 3], basis: &'a Legendre, cells: f64) -> Self {
        Self { size, basis, zoom: 1.0, negligible: negligible(cells) }
    }

    /// From its coordinates to those of one of its cells, which run from −1 to 1.
    pub fn to_cell(&self, cell: [usize; 3]) -> Similarity {
        let middle = vector_from(self.basis.dimension, |axis| cell[axis] as f64 + 0.5);
        Similarity::dilation(2.0, -2.0 * middle)
    }

    /// The lowest of the cells that the box about a ball reaches, and their number along each axis.
    #[inline]
    pub fn cells_reached(&self, (centre, radius): (Vector, f64)) -> [[usize; 3]; 2] {
        let [mut low, mut counts] = [[0; 3], [1; 3]];
        for axis in 0..self.basis.dimension {
            low[axis] = (centre[axis] - radius) as usize;
            let high = ((centre[axis] + radius).ceil() as usize).min(self.size[axis]);
            counts[axis] = high.saturating_sub(low[axis]);
        }
        [low, counts]
    }

    fn len(&self) -> usize {
        self.size.iter().product()
    }

    /// Its highest corner.
    fn top(&self) -> Vector {
        vector_from(self.basis.dimension, |axis| self.size[axis] as f64)
    }
}

/// What a form fills of one cell.
#[derive(Clone)]
pub enum Portion {
    Empty,
    Full,
    /// The moments of its indicator function.
    Cut(Vec<f64>),
}

impl Portion {
    /// A fraction within `tolerance` of 1 is taken for the whole.
    fn new(moments: Vec<f64>, window: &CellWindow, tolerance: f64) -> Self {
        match moments.first() {
            Some(&fraction) if fraction > 1.0 - tolerance => Self::Full,
            Some(&fraction) if fraction > window.negligible => Self::Cut(moments),
            _ => Self::Empty,
        }
    }

    /// Its moments, of which any that are left out are 0.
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
