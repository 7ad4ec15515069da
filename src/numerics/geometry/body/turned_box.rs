//! A box that is turned to lie along some long, thin facets. A box along the axes would be mostly
//! empty, and would meet a fixed fraction of all the other boxes.

use super::aligned_box::AlignedBox;
use crate::numerics::geometry::{Matrix, Vector, sorted_by_value};

pub struct TurnedBox {
    /// The box's axes, as rows.
    pub axes: Matrix,
    /// The box, in those axes.
    pub bounds: AlignedBox,
    /// The vertex that all the facets share, if they are of one fan.
    pub hub: Option<Vector>,
}

impl TurnedBox {
    /// Along the longest side of a triangle, across it, and normal to it. A segment repeats its end.
    pub(super) fn axes_along([a, b, c]: [Vector; 3]) -> Matrix {
        let sides = sorted_by_value(&[b - a, c - b, a - c], Vector::norm_squared);
        let along = sides[2].try_normalize(0.0).unwrap_or_else(Vector::x);
        let normal_to =
            |other: &Vector| along.cross(&other.try_normalize(0.0)?).try_normalize(1e-6);
        let normal = [sides[0], Vector::x(), Vector::y()].iter().find_map(normal_to);
        // A second cross product removes the rounding of the first.
        let across = normal.unwrap_or_else(Vector::z).cross(&along).normalize();
        Matrix::from_columns(&[along, across, along.cross(&across)]).transpose()
    }

    pub fn meets_ray(&self, origin: &Vector, direction: &Vector) -> bool {
        self.bounds.meets_ray(&(self.axes * origin), &(self.axes * direction))
    }

    pub fn meets_triangle(&self, corners: [Vector; 3]) -> bool {
        self.bounds.meets_triangle(corners.map(|corner| self.axes * corner))
    }
}
