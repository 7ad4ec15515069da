//! Orthonormal polynomials, by Arnoldi's process, which never forms an ill-conditioned power.

use nalgebra::{DMatrix, DVector};

use super::monomials::Monomials;
use crate::numerics::geometry::Vector;

/// Polynomials in order of degree, of which the first is 1. Each is a coordinate times an earlier
/// one, made orthogonal to all before it.
#[derive(Clone, Debug)]
pub struct ArnoldiPolynomials {
    pub monomials: &'static Monomials,
    degree: usize,
    /// Column j holds what was subtracted from polynomial j, and then its norm.
    recurrence: DMatrix<f64>,
}

impl ArnoldiPolynomials {
    /// Orthonormal for the rule with these nodes and weights, which sum to 1.
    pub fn new(dimension: usize, degree: usize, nodes: &[Vector], weights: &DVector<f64>) -> Self {
        let monomials = Monomials::of(dimension);
        let count = monomials.count(degree);
        let mut recurrence = DMatrix::identity(count, count);
        let mut values = DMatrix::repeat(nodes.len(), count, 1.0);
        for (j, term) in monomials.up_to(degree).iter().enumerate().skip(1) {
            let mut next = DVector::from_fn(nodes.len(), |i, _| {
                nodes[i][term.axis] * values[(i, term.parent)]
            });
            for _twice in 0..2 {
                let overlaps = values.columns(0, j).tr_mul(&next.component_mul(weights));
                next.gemv(-1.0, &values.columns(0, j), &overlaps, 1.0);
                recurrence.view_mut((0, j), (j, 1)).zip_apply(&overlaps, |sum, part| *sum += part);
            }
            recurrence[(j, j)] = next.component_mul(weights).dot(&next).sqrt();
            values.set_column(j, &(next / recurrence[(j, j)]));
        }
        Self { monomials, degree, recurrence }
    }

    pub fn len(&self) -> usize {
        self.recurrence.ncols()
    }

    /// Applies the recurrence to any linear representation of polynomials, such as their values or
    /// moments. `constant` represents 1, and `times` multiplies by the coordinate along an axis.
    fn run_recurrence(
        &self,
        constant: DVector<f64>,
        times: impl Fn(&[f64], usize) -> DVector<f64>,
    ) -> DMatrix<f64> {
        let rows = constant.len();
        let mut columns = DMatrix::zeros(rows, self.len());
        columns.set_column(0, &constant);
        for (j, term) in self.monomials.up_to(self.degree).iter().enumerate().skip(1) {
            let mut next = times(&columns.as_slice()[term.parent * rows..][..rows], term.axis);
            next.gemv(-1.0, &columns.columns(0, j), &self.recurrence.column(j).rows(0, j), 1.0);
            columns.set_column(j, &(next / self.recurrence[(j, j)]));
        }
        columns
    }

    /// Their values, with a row for each point and a column for each polynomial.
    pub fn at(&self, points: &[Vector]) -> DMatrix<f64> {
        let times = |values: &[f64], axis: usize| {
            DVector::from_fn(points.len(), |i, _| points[i][axis] * values[i])
        };
        self.run_recurrence(DVector::repeat(points.len(), 1.0), times)
    }

    /// Their table of moments up to `order`, from the measure's up to `order` plus the degree.
    pub fn moments(&self, measure: DVector<f64>, order: usize) -> DMatrix<f64> {
        let monomials = self.monomials;
        let times = |moments: &[f64], axis: usize| {
            DVector::from_fn(moments.len(), |i, _| {
                let power = monomials.term(i).powers[axis] + 1;
                moments.get(monomials.raised(i, axis)).map_or(0.0, |moment| power as f64 * moment)
            })
        };
        self.run_recurrence(measure, times).rows(0, monomials.count(order)).transpose()
    }
}
