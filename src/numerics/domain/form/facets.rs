//! The boundary of a polygon or a polyhedron, in a tree of boxes.

use super::sweep::Sweep;
use super::{Portion, Window};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::geometry::{Bounds, BoxTree, Similarity, Vector};

/// A column this narrow, in diameters, has the winding number of a point as its fraction.
const POINT_LIKE: f64 = 1e-9;

/// A side or a triangle. Across it, going inwards, the indicator function rises by `weight`.
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// Anticlockwise, seen from outside. A side has the inside on its left, and repeats its end.
    pub corners: [Vector; 3],
    pub weight: f64,
}

impl Facet {
    pub fn side(start: Vector, end: Vector, weight: f64) -> Self {
        Self { corners: [start, end, end], weight }
    }

    pub fn triangle(corners: [Vector; 3], weight: f64) -> Self {
        Self { corners, weight }
    }
}

#[derive(Debug)]
pub struct Facets {
    dimension: usize,
    pub all: Vec<Facet>,
    tree: BoxTree,
}

impl Facets {
    pub fn new(dimension: usize, all: Vec<Facet>) -> Self {
        let tree = BoxTree::new(all.iter().map(|facet| Bounds::of(facet.corners)));
        Self { dimension, all, tree }
    }

    /// Only the facets in the window or above it count.
    pub fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        let mut top = window.top();
        top[self.dimension - 1] = f64::INFINITY;
        let spread = to_window.ratio * to_window.rotation.abs();
        let is_relevant = |Bounds { low, high }: &Bounds| {
            let centre = to_window.apply(&((low + high) / 2.0));
            let half = spread * (high - low) / 2.0;
            (0..self.dimension).all(|i| centre[i] + half[i] >= 0.0 && centre[i] - half[i] <= top[i])
        };
        let sign = to_window.rotation.determinant().signum();
        let mut sweep = Sweep::new(window);
        self.tree.search(is_relevant, |facet| {
            let Facet { corners, weight } = &self.all[facet];
            sweep.add(corners.each_ref().map(|corner| to_window.apply(corner)), sign * weight);
        });
        sweep.finish()
    }

    /// A point on the boundary counts as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        let Bounds { low, high } = self.tree.bounds();
        let width = POINT_LIKE * (high - low).norm();
        let corner =
            point - Vector::from_fn(|i, _| if i < self.dimension { width / 2.0 } else { 0.0 });
        let to_world = Similarity { ratio: width, ..Similarity::translation(corner) };
        let basis = Legendre::new(self.dimension, 0);
        let window = Window { size: [1; 3], basis: &basis, zoom: 1.0 };
        self.cut(&to_world.inverse(), &window)[0].fraction() > 0.01
    }
}
