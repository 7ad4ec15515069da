//! Changes the basis of a far-field operator T: to its values in pairs of directions, or to
//! harmonics about the origin and the coordinate axes.
//!
//! Either is B T Cᴴ, where each column of B and of C is one of T's harmonics in the new basis.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use num_complex::Complex64;

use super::grid::{DirectionGrid, PolarFrame};
use super::harmonics::{HarmonicTransform, harmonics, on_meridian};
use super::operator::FarFieldOperator;
use super::order::{LEAST_ERROR, order_bound};
use super::sampling::Channel;
use crate::numerics::array::{parallel, short_dot};
use crate::numerics::geometry::Vector;

/// A frame's harmonics of one helicity, up to some order.
pub struct Basis<'a> {
    pub frame: &'a PolarFrame,
    pub order: i32,
    pub helicity: i32,
}

impl Basis<'_> {
    /// The value of each harmonic, with a row for each triad (θ̂, φ̂, x̂). For light it is the
    /// component along that triad's own helicity vector.
    pub fn values(&self, triads: &[[Vector; 3]]) -> Mat<Complex64> {
        let rows = parallel::map(triads.iter(), |triad| self.values_at(triad));
        Mat::from_fn(rows.len(), self.len(), |row, column| rows[row][column])
    }

    fn values_at(&self, triad: &[Vector; 3]) -> Vec<Complex64> {
        let Self { frame, order, helicity } = *self;
        let (polar, azimuth) = frame.angles(&triad[2]);
        let in_frame = Channel::new(frame.triad(polar.sin_cos(), azimuth), helicity);
        let twist = short_dot(&Channel::new(*triad, helicity).field, &in_frame.field);
        let values = on_meridian(frame.dimension(), order, helicity, polar).into_iter();
        values.map(|(m, value)| twist * value * Complex64::cis(m * azimuth)).collect()
    }

    /// A column for each harmonic: its coefficients in the standard frame, up to `order`, once its
    /// source is moved by `shift`/k. That multiplies it by e^{−i x̂·shift}.
    pub fn in_standard_frame(&self, shift: &Vector, order: i32) -> Mat<Complex64> {
        let dimension = self.frame.dimension();
        let degree = order + self.order + order_bound(shift.norm(), 1e-3 * LEAST_ERROR);
        let grid = DirectionGrid::new(&PolarFrame::standard(dimension), order.max(degree / 2));
        let triads: Vec<_> = (0..grid.len()).map(|node| grid.triad(node)).collect();
        let phases: Vec<_> = triads.iter().map(|[.., x]| Complex64::cis(-x.dot(shift))).collect();
        let values = self.values(&triads);
        let transform = HarmonicTransform::new(&grid, self.helicity);
        let expand = |column: usize| {
            let moved = values.col_as_slice(column).iter().zip(&phases);
            transform.apply(moved.map(|(value, phase)| value * phase).collect())
        };
        let columns = parallel::map(0..self.len(), expand);
        Mat::from_fn(harmonics(dimension, order).count(), self.len(), |i, j| columns[j][i])
    }

    fn len(&self) -> usize {
        harmonics(self.frame.dimension(), self.order).count()
    }
}

impl FarFieldOperator {
    /// B T Cᴴ for each block of T. There is one B and one C for each helicity.
    pub fn between(
        &self,
        outgoing: &[Mat<Complex64>],
        incident: &[Mat<Complex64>],
    ) -> Vec<Mat<Complex64>> {
        let count = self.helicities.len();
        let changed = |(index, rows): (usize, &Vec<Vec<Complex64>>)| {
            let block = Mat::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]);
            let right = &incident[index % count];
            let adjoint = Mat::from_fn(right.ncols(), right.nrows(), |i, j| right[(j, i)].conj());
            product(&outgoing[index / count], &product(&block, &adjoint))
        };
        parallel::map(self.blocks.iter().enumerate(), changed)
    }
}

fn product(a: &Mat<Complex64>, b: &Mat<Complex64>) -> Mat<Complex64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    matmul(product.as_mut(), Accum::Replace, a.as_ref(), b.as_ref(), Complex64::ONE, Par::Seq);
    product
}
