//! Discs, balls, ellipses and ellipsoids.

use std::f64::consts::PI;

use super::{Form, NEGLIGIBLE, Portion, Window};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::slice::{Boundary, Quadric, Region, Sheet, Slicer};
use crate::numerics::geometry::{GeometryError, Matrix, SCALES, Similarity, Vector, cells_of};
use crate::numerics::integration::Monomials;

#[derive(Debug)]
pub struct Ellipsoid {
    dimension: usize,
    /// In the plane the last is 1.
    semi_axes: Vector,
}

impl Ellipsoid {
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

impl Form for Ellipsoid {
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

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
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
        vec![Sheet::Curved(self.quadric(to_cell))]
    }
}

/// The lines run as nearly across the surface as they can, since they then turn back the least.
fn moments(quadric: &Quadric, basis: &Legendre) -> Vec<f64> {
    let slope = |axis: usize| quadric.matrix.column(axis).dot(&quadric.offset).abs();
    let mut axes = [0, 1, 2];
    axes[..basis.dimension].sort_by(|&a, &b| slope(b).total_cmp(&slope(a)));
    let matrix = Matrix::from_fn(|row, column| quadric.matrix[(row, axes[column])]);
    let boundary = vec![Sheet::Curved(Quadric { matrix, ..*quadric })];
    let turned = Slicer::new(basis.dimension, [&boundary]).moments(Region::Whole, basis);
    let monomials = Monomials::of(basis.dimension);
    basis.degrees().map(|degrees| turned[monomials.index(axes.map(|axis| degrees[axis]))]).collect()
}
