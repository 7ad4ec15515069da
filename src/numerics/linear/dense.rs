//! Matrices by columns, and their products on all threads.
//!
//! `faer` does the arithmetic. The tiles are ours, and fixed, so that threads never change a bit.

use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::traits::math_utils::from_f64;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

use crate::numerics::array::{Buffer, parallel};

/// The rows and the columns of a product that are given to a thread at a time.
const TILE: [usize; 2] = [1024, 192];
/// The side of a square that is transposed in cache.
const SQUARE: usize = 16;
const STRIPS_PER_TASK: usize = 8;

pub fn view<T>(rows: usize, entries: &[T]) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(entries, rows, entries.len() / rows)
}

pub fn view_mut<T>(rows: usize, entries: &mut [T]) -> MatMut<'_, T> {
    let columns = entries.len() / rows;
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

/// A complex matrix as a real one of twice the rows, which a real matrix multiplies at half the cost.
pub fn parts(rows: usize, entries: &[Complex64]) -> MatRef<'_, f64> {
    view(2 * rows, cast_slice(entries))
}

pub fn parts_mut(rows: usize, entries: &mut [Complex64]) -> MatMut<'_, f64> {
    view_mut(2 * rows, cast_slice_mut(entries))
}

/// `sum` −= `left` · `right`
pub fn subtract_product<T: ComplexField>(sum: MatMut<T>, left: MatRef<T>, right: MatRef<T>) {
    let half = |length: usize, tile: usize| length.div_ceil(tile) / 2 * tile;
    let halves = if sum.ncols() > TILE[1] {
        let middle = half(sum.ncols(), TILE[1]);
        let (sum, right) = (sum.split_at_col_mut(middle), right.split_at_col(middle));
        [(sum.0, left, right.0), (sum.1, left, right.1)]
    } else if sum.nrows() > TILE[0] {
        let middle = half(sum.nrows(), TILE[0]);
        let (sum, left) = (sum.split_at_row_mut(middle), left.split_at_row(middle));
        [(sum.0, left.0, right), (sum.1, left.1, right)]
    } else {
        return matmul(sum, Accum::Add, left, right, from_f64(-1.0), Par::Seq);
    };
    parallel::for_each(halves, |(sum, left, right)| subtract_product(sum, left, right));
}

/// The same for a square `sum`, of which only the lower triangle is wanted.
pub fn subtract_lower<T: ComplexField>(sum: &mut [T], left: MatRef<T>, right: MatRef<T>) {
    let size = left.nrows();
    let width = (size / 8).next_multiple_of(12).clamp(48, TILE[1]);
    parallel::for_each_chunk(sum, size * width, &|index, strip| {
        let (start, strip) = (index * width, view_mut(size, strip));
        let right = right.subcols(start, strip.ncols());
        subtract_product(strip.get_mut(start.., ..), left.get(start.., ..), right);
    });
}

/// Copies the lower triangle of a square matrix to the upper.
pub fn mirror(size: usize, entries: &mut [Complex64]) {
    for start in (0..size).step_by(SQUARE) {
        for column in start..size {
            for row in start..column.min(start + SQUARE) {
                entries[column * size + row] = entries[row * size + column];
            }
        }
    }
}

pub fn transposed(rows: usize, entries: &[Complex64]) -> Buffer<Complex64> {
    let columns = entries.len() / rows;
    let mut result = Buffer::zeros(entries.len());
    let length = SQUARE * columns;
    parallel::for_each_short_chunk(&mut result, length, STRIPS_PER_TASK, |index, strip| {
        for (column, from) in entries.chunks_exact(rows).enumerate() {
            let to = strip[column..].iter_mut().step_by(columns);
            to.zip(&from[index * SQUARE..]).for_each(|(to, from)| *to = *from);
        }
    });
    result
}
