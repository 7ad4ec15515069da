//! Polygons and polyhedra.

use std::sync::Arc;

use super::facets::{Facet, Facets, side};
use super::{CellWindow, Form, Portion};
use crate::numerics::domain::slice::Boundary;
use crate::numerics::geometry::{AlignedBox, BoxTree, Polygon, Similarity, Surface, Vector};

/// Clones share their lists.
#[derive(Clone)]
pub struct Polytope {
    dimension: usize,
    vertices: Arc<BoxTree>,
    /// Its vertices in their order, if it is known to be convex.
    corners: Option<Arc<[Vector]>>,
    facets: Arc<Facets>,
    volume: f64,
    barycentre: Vector,
    radius: f64,
}

impl Polytope {
    pub fn of_polygon(polygon: &Polygon) -> Self {
        polygon.derived.get_or_make(|| {
            let vertices: Vec<_> =
                polygon.vertices.iter().map(|&[x, y]| Vector::new(x, y, 0.0)).collect();
            let ends = vertices.iter().cycle().skip(1);
            let sides = vertices.iter().zip(ends).map(|(&start, &end)| side(start, end));
            Self::new(2, sides.collect(), vertices, false)
        })
    }

    pub fn of_surface(surface: &Surface) -> Self {
        surface.derived.get_or_make(|| {
            let vertices: Vec<_> = surface.vertices.iter().map(|&x| Vector::from(x)).collect();
            let triangle = |corners: &[u32; 3]| corners.map(|i| vertices[i as usize]);
            Self::new(3, surface.triangles.iter().map(triangle).collect(), vertices, false)
        })
    }

    pub(super) fn new(
        dimension: usize,
        facets: Vec<Facet>,
        vertices: Vec<Vector>,
        is_convex: bool,
    ) -> Self {
        // It is the sum of the signed simplices between each facet and one vertex.
        let apex = vertices.first().copied().unwrap_or_default();
        let mut volume = 0.0;
        let mut moment = Vector::zeros();
        for facet in &facets {
            let [a, b, c] = facet.map(|corner| corner - apex);
            let (simplex, centre) = match dimension {
                2 => (a.cross(&b).z / 2.0, (a + b) / 3.0),
                _ => (a.cross(&b).dot(&c) / 6.0, (a + b + c) / 4.0),
            };
            volume += simplex;
            moment += simplex * centre;
        }
        let barycentre = apex + moment / volume;
        let radius = vertices.iter().map(|x| (x - barycentre).norm()).fold(0.0, f64::max);
        Self {
            dimension,
            vertices: BoxTree::new(vertices.iter().map(|&vertex| AlignedBox::of([vertex]))).into(),
            corners: is_convex.then(|| vertices.into()),
            facets: Facets::new(dimension, facets).into(),
            volume,
            barycentre,
            radius,
        }
    }
}

impl Form for Polytope {
    fn dimension(&self) -> usize {
        self.dimension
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
        self.vertices.farthest(direction)
    }

    fn contains(&self, point: &Vector) -> bool {
        (point - self.barycentre).norm() <= self.radius * (1.0 + 1e-9)
            && self.facets.contains(point)
    }

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        self.facets.cut(to_window, window)
    }

    fn boundary(&self, to_cell: &Similarity, _: usize) -> Boundary {
        self.facets.boundary(to_cell)
    }

    fn sides(&self, _: f64) -> Vec<Facet> {
        self.facets.all.clone()
    }

    fn corners(&self) -> Option<&[Vector]> {
        self.corners.as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forms_of_one_body_share_their_facets() {
        let polygon = Polygon::new(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 2.0]]).unwrap();
        let [first, second] = [(); 2].map(|()| Polytope::of_polygon(&polygon));
        assert!(Arc::ptr_eq(&first.facets, &second.facets));
    }
}
