//! The boundary of a polygon or a polyhedron, in a tree of boxes.

mod divergence;

use super::{CellWindow, Portion};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::slice::{Boundary, BoundarySheet, CellFaces};
use crate::numerics::geometry::{AlignedBox, BoxTree, Similarity, TurnedBox, Vector, vector_from};
pub use divergence::ColumnSums;

/// A point is located by cutting a cell about it that is this fraction of the diameter wide.
const POINT_LIKE: f64 = 1e-9;

/// A triangle that is anticlockwise from outside, or in the plane a [`side`].
pub type Facet = [Vector; 3];

/// A side has the inside on its left, and repeats its end.
pub fn side(start: Vector, end: Vector) -> Facet {
    [start, end, end]
}

pub struct Facets {
    dimension: usize,
    pub all: Vec<Facet>,
    tree: BoxTree,
}

impl Facets {
    pub fn new(dimension: usize, all: Vec<Facet>) -> Self {
        let tree = BoxTree::of_facets(all.len(), &|facet| all[facet], &[], 0.0);
        Self { dimension, all, tree }
    }

    /// The portion of each cell. Only the facets in the window or above it contribute.
    pub fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        let mut top = window.top();
        top[self.dimension - 1] = f64::INFINITY;
        let spread = to_window.ratio * to_window.rotation.abs();
        let is_relevant = |AlignedBox { low, high }: &AlignedBox| {
            let centre = to_window.apply(&((low + high) / 2.0));
            let half = spread * (high - low) / 2.0;
            (0..self.dimension).all(|i| centre[i] + half[i] >= 0.0 && centre[i] - half[i] <= top[i])
        };
        let is_near =
            |turned: &TurnedBox| self.dimension == 2 || is_over(turned, to_window, window);
        let sign = to_window.rotation.determinant().signum();
        let mut columns = ColumnSums::new(window);
        self.tree.search_facets(is_relevant, is_near, |facet| {
            columns.add(self.all[facet].each_ref().map(|corner| to_window.apply(corner)), sign);
        });
        columns.finish()
    }

    /// The facets within one cell, whose coordinates run from −1 to 1.
    pub fn boundary(&self, to_cell: &Similarity) -> Boundary {
        let mut faces =
            CellFaces::new(self.dimension, |x| self.contains(&to_cell.apply_inverse(x)));
        let spread = to_cell.ratio * to_cell.rotation.abs();
        let is_near = |AlignedBox { low, high }: &AlignedBox| {
            let centre = to_cell.apply(&((low + high) / 2.0));
            (centre.abs() - spread * (high - low) / 2.0).max() <= 1.0
        };
        self.tree.search(is_near, |facet| {
            let [a, b, c] = self.all[facet];
            let normal = (b - a).cross(&if self.dimension == 2 { Vector::z() } else { c - a });
            if let Some(normal) = normal.try_normalize(0.0) {
                let corners = [a, b, c].map(|corner| to_cell.apply(&corner));
                faces.add(&corners[..self.dimension], to_cell.rotation * normal);
            }
        });
        vec![BoundarySheet::Flat(faces)]
    }

    /// A point on the boundary counts as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        let AlignedBox { low, high } = self.tree.bounds();
        let width = POINT_LIKE * (high - low).norm();
        let corner = point - vector_from(self.dimension, |_| width / 2.0);
        let to_world = Similarity::dilation(width, corner);
        let basis = Legendre::new(self.dimension, 0);
        let window = CellWindow::new([1; 3], &basis, 1.0);
        self.cut(&to_world.inverse(), &window)[0].fraction() > 0.01
    }
}

/// Whether a box, seen from above, reaches a window: no line along one of its edges separates them.
fn is_over(turned: &TurnedBox, to_window: &Similarity, window: &CellWindow) -> bool {
    let AlignedBox { low, high } = turned.bounds;
    let half = window.top().xy() / 2.0;
    let offset = to_window.apply(&turned.axes.tr_mul(&((low + high) / 2.0))).xy() - half;
    let to_floor = to_window.ratio * to_window.rotation * turned.axes.transpose();
    let edges = [0, 1, 2].map(|i| to_floor.column(i).xy() * (high[i] - low[i]) / 2.0);
    edges.iter().all(|edge| {
        let width: f64 = edges.iter().map(|other| edge.perp(other).abs()).sum();
        // A cell's margin covers rounding.
        edge.perp(&offset).abs() <= width + edge.yx().abs().dot(&half.add_scalar(1.0))
    })
}
