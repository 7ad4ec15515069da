//! Discs, balls, ellipses and ellipsoids.

use std::f64::consts::PI;

use super::{CellWindow, Form, NEGLIGIBLE, Portion};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::slice::{
    Boundary, BoundarySheet, Quadric, Slicer, Subset, axes_in_order,
};
use crate::numerics::geometry::{GeometryError, Matrix, SCALES, Similarity, Vector, cells_of};
use crate::numerics::integration::Monomials;

pub struct EllipsoidForm {
    dimension: usize,
    /// In the plane the last is 1.
    semi_axes: Vector,
}

impl EllipsoidForm {
    pub fn new(semi_axes: &[f64]) -> Result<Self, GeometryError> {
        if let Some(&length) = semi_axes.iter().find(|x| !SCALES.contains(x)) {
            return Err(GeometryError::BadLength { length });
        }
        let axis = |axis: usize, _| semi_axes.get(axis).copied().unwrap_or(1.0);
        Ok(Self { dimension: semi_axes.len(), semi_axes: Vector::from_fn(axis) })
    }

    fn quadric(&self, to_cell: &Similarity) -> Quadric {
        let scale = |i: usize| f64::from(i < self.dimension) / (to_cell.ratio * self.semi_axes[i]);
        let matrix = Matrix::from_fn(|row, column| scale(row) * to_cell.rotation[(column, row)]);
        Quadric { matrix, offset: -matrix * to_cell.shift }
    }
}

impl Form for EllipsoidForm {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn volume(&self) -> f64 {
        [PI, 4.0 / 3.0 * PI][self.dimension - 2] * self.semi_axes.product()
    }

    fn barycentre(&self) -> Vector {
        Vector::zeros()
    }

    fn radius(&self) -> f64 {
        self.semi_axes.rows(0, self.dimension).max()
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        self.semi_axes.component_mul(&self.semi_axes.component_mul(direction).normalize())
    }

    fn contains(&self, point: &Vector) -> bool {
        point.component_div(&self.semi_axes).norm_squared() <= 1.0
    }

    fn is_kept_by(&self, isometry: &Matrix) -> bool {
        let shape = Matrix::from_diagonal(&self.semi_axes);
        (isometry * shape - shape * isometry).amax() < 1e-12 * self.radius()
    }

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        let first = self.quadric(&(window.to_cell([0; 3]) * *to_window));
        let portion = |cell: [usize; 3]| {
            let step = first.matrix * Vector::from(cell.map(|index| 2.0 * index as f64));
            let quadric = Quadric { offset: first.offset + step, ..first };
            match quadric.holds_cell(self.dimension) {
                Some(true) => Portion::Full,
                Some(false) => Portion::Empty,
                None => Portion::new(moments(&quadric, window.basis), window, NEGLIGIBLE),
            }
        };
        cells_of(window.size).map(portion).collect()
    }

    fn boundary(&self, to_cell: &Similarity, _: usize) -> Boundary {
        vec![BoundarySheet::Curved(self.quadric(to_cell))]
    }
}

/// Slices along the axis nearest to the normal, so that few lines are tangent to the surface.
fn moments(quadric: &Quadric, basis: &Legendre) -> Vec<f64> {
    let slope = |axis: usize| quadric.matrix.column(axis).dot(&quadric.offset).abs();
    let axes = axes_in_order(basis.dimension, &|axis| -slope(axis));
    let matrix = Matrix::from_fn(|row, column| quadric.matrix[(row, axes[column])]);
    let boundary = vec![BoundarySheet::Curved(Quadric { matrix, ..*quadric })];
    let turned = Slicer::new(basis.dimension, [&boundary]).moments(Subset::Whole, basis);
    let monomials = Monomials::of(basis.dimension);
    basis.degrees().map(|degrees| turned[monomials.index(axes.map(|axis| degrees[axis]))]).collect()
}
