//! Real matrices applied to complex blocks and vectors: the step that carries them to other bases.

use multiversion::multiversion;
use nalgebra::{DMatrix, DMatrixView};
use num_complex::Complex64;

/// y += A x. A short `x` uses only the first columns.
#[inline]
pub fn add_columns(matrix: &DMatrix<f64>, x: &[Complex64], y: &mut [Complex64]) {
    for (column, x) in matrix.as_slice().chunks_exact(matrix.nrows()).zip(x) {
        y.iter_mut().zip(column).for_each(|(y, factor)| *y += factor * x);
    }
}

/// `sum` += `weight` · `left` · `block` · `right`ᵀ, with `block` and `sum` by rows.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_triple_product(
    weight: f64,
    left: DMatrixView<'_, f64>,
    block: &[Complex64],
    right: DMatrixView<'_, f64>,
    sum: &mut [Complex64],
    scratch: &mut Vec<Complex64>,
) {
    let ((inner_rows, inner_columns), width) = ((left.ncols(), right.ncols()), right.nrows());
    scratch.clear();
    scratch.resize(block.len() + 2 * inner_rows * width, Complex64::ZERO);
    let (turned, rest) = scratch.split_at_mut(block.len());
    let (product, turned_back) = rest.split_at_mut(inner_rows * width);
    // Both products add whole rows, which vectorises.
    transpose(block, inner_columns, turned);
    add_rows(1.0, right, turned, product);
    transpose(product, inner_rows, turned_back);
    add_rows(weight, left, turned_back, sum);
}

#[inline(always)]
fn transpose(rows: &[Complex64], width: usize, columns: &mut [Complex64]) {
    let height = rows.len() / width;
    for (i, row) in rows.chunks_exact(width).enumerate() {
        row.iter().enumerate().for_each(|(j, entry)| columns[j * height + i] = *entry);
    }
}

/// `sum` += `weight` · `matrix` · `rows`. Restrictions are nearly half zeros, which are skipped.
#[inline(always)]
fn add_rows(weight: f64, matrix: DMatrixView<f64>, rows: &[Complex64], sum: &mut [Complex64]) {
    let (rows, sum): (&[f64], &mut [f64]) =
        (bytemuck::cast_slice(rows), bytemuck::cast_slice_mut(sum));
    let width = rows.len() / matrix.ncols();
    for (row, column) in rows.chunks_exact(width).zip(matrix.column_iter()) {
        for (sums, &factor) in sum.chunks_exact_mut(width).zip(column.as_slice()) {
            if factor != 0.0 {
                let factor = weight * factor;
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
            }
        }
    }
}
