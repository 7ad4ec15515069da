//! Polygons with fractal edges.
//!
//! However far its curves are split into pieces, such a shape is the polygon of their chords plus a
//! bump on each. Both have exact moments. So only the pieces across the lines of a grid need be small.

mod bump;

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::facets::{ColumnSums, Facet, side};
use super::{CellWindow, Form, Portion, pixels};
use crate::numerics::array::lock;
use crate::numerics::domain::slice::Boundary;
use crate::numerics::geometry::{Attractor, FractalPolygon, Similarity, Vector, sorted_by_value};

// Radii of pieces, in cells.

/// A cubature's nodes lie a little outside its piece, where a cell's polynomials must not be large.
const LARGEST: f64 = 1.0 / 8.0;
/// A smaller piece takes a cubature of low degree, whatever the order.
const SMALL: f64 = 1.0 / 128.0;
const LOW_DEGREE: usize = 3;
/// A piece across a line of the grid is split to this, and its bump then goes whole to one cell.
const SHARED: f64 = 1.0 / 1024.0;
/// A point is followed to this share of the shape's radius.
const POINT_LIKE: f64 = 1e-10;

type Cubature = Arc<[(Vector, f64)]>;

pub struct FractalPolygonForm {
    maps: Vec<Similarity>,
    edges: Vec<Similarity>,
    /// The radius of the curve of a unit chord, about that chord's middle.
    reach: f64,
    /// A point of the curve's hull that is off the chord, on the side where the bump is.
    anchor: Vector,
    /// Those of the bump, by degree.
    cubatures: Mutex<FxHashMap<usize, Cubature>>,
    volume: f64,
    barycentre: Vector,
    radius: f64,
    boundary_dimension: f64,
}

impl FractalPolygonForm {
    pub fn new(fractal: &FractalPolygon) -> Self {
        let (maps, edges) = (fractal.maps(), fractal.edges());
        let curve = Attractor::new(&maps);
        let (apex, bump) = (edges[0].shift, bump::cubature(&maps, curve.radius, 1));
        let (mut volume, mut moment) = (0.0, Vector::zeros());
        for edge in &edges {
            let [a, b] = chord(edge).map(|end| end - apex);
            let of_bump =
                bump.iter().map(|(x, w)| (edge.apply(x) - apex, w * edge.volume_ratio(2)));
            for (point, weight) in of_bump.chain([((a + b) / 3.0, a.cross(&b).z / 2.0)]) {
                (volume, moment) = (volume + weight, moment + weight * point);
            }
        }
        let barycentre = apex + moment / volume;
        let farthest =
            |most, edge: &Similarity| curve.maximum(*edge, |x| (x - barycentre).norm(), most);
        Self {
            radius: edges.iter().fold(0.0, farthest),
            reach: curve.radius,
            anchor: maps.iter().map(|map| map.shift).sum::<Vector>() / maps.len() as f64,
            cubatures: Mutex::default(),
            boundary_dimension: fractal.boundary_dimension(),
            maps,
            edges,
            volume,
            barycentre,
        }
    }

    fn cubature(&self, degree: usize) -> Cubature {
        let new = || bump::cubature(&self.maps, self.reach, degree).into();
        lock(&self.cubatures).entry(degree).or_insert_with(new).clone()
    }

    /// Visits the pieces of the placed outline, and the children of each for which `split` says so.
    fn walk(&self, placement: &Similarity, split: &mut dyn FnMut(&Similarity) -> bool) {
        let mut pieces = Vec::from_iter(self.edges.iter().map(|&edge| *placement * edge));
        while let Some(piece) = pieces.pop() {
            if split(&piece) {
                pieces.extend(self.maps.iter().map(|&map| piece * map));
            }
        }
    }
}

fn chord(piece: &Similarity) -> [Vector; 2] {
    [-0.5, 0.5].map(|x| piece.apply(&(x * Vector::x())))
}

impl Form for FractalPolygonForm {
    fn dimension(&self) -> usize {
        2
    }

    fn volume(&self) -> f64 {
        self.volume
    }

    fn barycentre(&self) -> Vector {
        self.barycentre
    }

    fn radius(&self) -> f64 {
        self.radius
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        let curve = Attractor { maps: &self.maps, radius: self.reach };
        let bound = |edge: &Similarity| {
            edge.shift.dot(direction) + edge.ratio * self.reach * direction.norm()
        };
        let farther = |best: Vector, edge: Similarity| {
            if bound(&edge) <= best.dot(direction) {
                return best;
            }
            let point = edge.apply(&curve.extreme(&edge.rotation.tr_mul(direction)));
            if point.dot(direction) > best.dot(direction) { point } else { best }
        };
        sorted_by_value(&self.edges, |edge| -bound(edge))
            .into_iter()
            .fold(chord(&self.edges[0])[0], farther)
    }

    /// By the winding number. A piece whose ball misses the point winds round it as its chord does.
    fn contains(&self, point: &Vector) -> bool {
        let mut angle = 0.0;
        if (point - self.barycentre).norm() <= self.radius {
            self.walk(&Similarity::translation(-point), &mut |piece| {
                let radius = piece.ratio * self.reach;
                let is_near =
                    piece.shift.norm() <= 1.001 * radius && radius > POINT_LIKE * self.radius;
                let [a, b] = chord(piece);
                angle += if is_near { 0.0 } else { a.cross(&b).z.atan2(a.dot(&b)) };
                is_near
            });
        }
        angle > 1.0
    }

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        let order = window.basis.order;
        let [full, low] = [order, order.min(LOW_DEGREE)].map(|degree| self.cubature(degree));
        let (sign, top) = (to_window.rotation.determinant().signum(), window.top().xy());
        // A shape that is smaller than a cell needs as many pieces as one that fills it.
        let shared = SHARED * window.zoom.sqrt().min(to_window.ratio * self.radius);
        let mut columns = ColumnSums::new(window);
        self.walk(to_window, &mut |piece| {
            let radius = piece.ratio * self.reach;
            let [lowest, highest] =
                [-radius, radius].map(|reach| piece.shift.xy().add_scalar(reach));
            if highest.min() > 0.0 && lowest < top {
                let is_across = lowest.map(f64::floor) != highest.map(f64::floor);
                if radius > if is_across { shared.min(LARGEST) } else { LARGEST } {
                    return true;
                }
                let nodes = if radius < SMALL { &low } else { &full }.iter();
                let placed = nodes.map(|(x, w)| (piece.apply(x), w * piece.volume_ratio(2)));
                columns.add_nodes(&piece.apply(&self.anchor), placed);
            }
            let [start, end] = chord(piece);
            columns.add(side(start, end), sign);
            false
        });
        columns.finish()
    }

    fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary {
        pixels::boundary(self, to_cell, pixels)
    }

    fn has_exact_boundary(&self) -> bool {
        false
    }

    fn sides(&self, width: f64) -> Vec<Facet> {
        pixels::sides(self, width)
    }

    fn boundary_dimension(&self) -> Option<f64> {
        Some(self.boundary_dimension)
    }
}
