//! A smooth boundary as one cell sees it: a quadric that is fitted to points of the boundary.
//!
//! The points are where some lines cross it, so the fit serves every form. Everything here is in the
//! cell's own coordinates, which run from −1 to 1.

use nalgebra::{DMatrix, DVector};

use super::form::Solid;
use super::slice::{Slicer, axes_in_order};
use crate::numerics::geometry::{Matrix, Similarity, Vector};

/// The points come from a box that is this much wider than the cell, so that a sliver has enough.
const WINDOW: f64 = 1.5;
/// The lines along each side of that box.
const LINES: usize = 8;
/// A fit whose root mean square miss is larger has met an edge, or a second boundary.
const LARGEST_MISS: f64 = 0.02;

/// The surface φ = 0, where φ(x) = `value` + `gradient` · x + ½ x · `hessian` x grows outwards.
#[derive(Clone, Debug)]
pub struct Interface {
    value: f64,
    gradient: Vector,
    hessian: Matrix,
    curvature: f64,
    /// The identity on the plane, or on space.
    identity: Matrix,
}

/// How a point lies to an interface.
pub struct Bearing {
    /// It is positive outside.
    pub distance: f64,
    pub normal: Vector,
    /// The gradient of the normal. Its trace is div n.
    pub bending: Matrix,
}

impl Interface {
    /// `None` unless the solid's boundary is one smooth sheet in and round the cell.
    ///
    /// The height z over the points' mean plane is fitted by a quadratic. Each curvature brings its
    /// share of z² with it, which makes the fit exact for a circle and for a sphere.
    pub fn fit(solid: &Solid, to_cell: &Similarity) -> Option<Self> {
        let dimension = solid.form.dimension();
        let (points, outwards) = crossings(solid, to_cell);
        let terms = 3 * (dimension - 1);
        if points.len() < 2 * terms {
            return None;
        }
        let middle = points.iter().sum::<Vector>() / points.len() as f64;
        let spread: Matrix = points.iter().map(|x| (x - middle) * (x - middle).transpose()).sum();
        let identity = Matrix::from_fn(|i, j| f64::from(i == j && i < dimension));
        let axes = (spread + spread.trace() * (Matrix::identity() - identity)).symmetric_eigen();
        let [thinnest, middling, widest] = axes_in_order(3, &|i| axes.eigenvalues[i])
            .map(|i| Vector::from(axes.eigenvectors.column(i)));
        let up = thinnest * thinnest.dot(&outwards).signum();

        let product = |a: &Vector, b: &Vector| a * b.transpose();
        let bend =
            |along: &Vector| product(along, along) + product(&up, &up) / (dimension - 1) as f64;
        let (no_slope, no_bend) = (Vector::zeros(), Matrix::zeros());
        let basis = [
            (1.0, no_slope, no_bend),
            (0.0, middling, no_bend),
            (0.0, no_slope, bend(&middling)),
            (0.0, widest, no_bend),
            (0.0, no_slope, bend(&widest)),
            (0.0, no_slope, product(&middling, &widest) + product(&widest, &middling)),
        ];
        let values = DMatrix::from_fn(points.len(), terms, |point, term| {
            let ((value, gradient, hessian), x) = (basis[term], points[point] - middle);
            value + x.dot(&(gradient + hessian * x / 2.0))
        });
        let heights = DVector::from_fn(points.len(), |point, _| up.dot(&(middle - points[point])));
        let factors = values.tr_mul(&values).cholesky()?.solve(&values.tr_mul(&heights));
        let miss = (values * &factors - heights).norm() / (points.len() as f64).sqrt();

        let scaled = || factors.iter().zip(&basis);
        let gradient = up + scaled().map(|(factor, term)| *factor * term.1).sum::<Vector>();
        let hessian: Matrix = scaled().map(|(factor, term)| *factor * term.2).sum();
        (miss < LARGEST_MISS).then(|| Self {
            value: factors[0] - middle.dot(&(gradient - hessian * middle / 2.0)),
            gradient: gradient - hessian * middle,
            curvature: up.dot(&(hessian * up)),
            hessian,
            identity,
        })
    }

    /// The mean of its principal curvatures. It is positive where the inside is convex.
    pub fn curvature(&self) -> f64 {
        self.curvature
    }

    /// With its inside for its outside.
    pub fn reversed(self) -> Self {
        let Self { value, gradient, hessian, curvature, identity } = self;
        Self {
            value: -value,
            gradient: -gradient,
            hessian: -hessian,
            curvature: -curvature,
            identity,
        }
    }

    /// It is exact for a plane and for a sphere.
    pub fn bearing(&self, point: &Vector) -> Bearing {
        let gradient = self.gradient + self.hessian * point;
        let value = self.value + point.dot(&(self.gradient + gradient)) / 2.0;
        let slope = gradient.norm();
        let slope_on_surface = (slope * slope - 2.0 * self.curvature * value).max(0.0).sqrt();
        let normal = gradient / slope;
        let along = self.identity - normal * normal.transpose();
        Bearing {
            distance: 2.0 * value / (slope + slope_on_surface),
            normal,
            bending: along * self.hessian * along / slope,
        }
    }
}

/// The points at which lines along each axis cross the boundary, and a vector that points outwards.
fn crossings(solid: &Solid, to_cell: &Similarity) -> (Vec<Vector>, Vector) {
    let dimension = solid.form.dimension();
    let mut points = Vec::new();
    let mut outwards = Vector::zeros();
    for axis in 0..dimension {
        let turned =
            |i: usize| Vector::ith(if i < dimension { (axis + i) % dimension } else { i }, 1.0);
        let from_window = Similarity::linear(WINDOW, Matrix::from_columns(&[0, 1, 2].map(turned)));
        let boundary = solid.boundary(&(from_window.inverse() * *to_cell), 1);
        Slicer::new(dimension, [&boundary]).crossings(LINES, &mut |point, sign| {
            points.push(from_window.apply(&point));
            outwards[axis] += sign;
        });
    }
    (points, outwards)
}
