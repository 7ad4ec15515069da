//! Real matrices applied to complex blocks and vectors: the step that carries them to other bases.
//!
//! The dispatcher that `with_simd` writes is always inlined, with a copy of the loops for each set of
//! instructions. So one that has several callers stands behind a plain function.

use bytemuck::{cast_slice, cast_slice_mut};
use nalgebra::{DMatrix, DMatrixView};
use num_complex::Complex64;
use pulp::{Arch, Simd, with_simd};

/// Vector registers that sum one stretch of a row, so that no sum waits for the one before.
const REGISTERS: usize = 6;

/// Working memory that is kept from one product to the next.
#[derive(Default)]
pub struct ProductScratch {
    entries: Vec<Complex64>,
    /// For one row of a matrix: each entry that is not zero, and where its row of the block starts.
    terms: Vec<(f64, usize)>,
}

/// y += A x. A short `x` uses only the first columns.
#[inline]
pub fn add_columns(matrix: &DMatrix<f64>, x: &[Complex64], y: &mut [Complex64]) {
    for (column, x) in matrix.as_slice().chunks_exact(matrix.nrows()).zip(x) {
        y.iter_mut().zip(column).for_each(|(y, factor)| *y += factor * x);
    }
}

/// `sum` += `weight` · `left` · `block` · `right`ᵀ, with `block` and `sum` by rows.
///
/// They may hold several blocks side by side, each of which is treated alike.
#[inline(never)]
pub fn add_triple_product(
    weight: f64,
    left: DMatrixView<f64>,
    block: &[Complex64],
    right: DMatrixView<f64>,
    sum: &mut [Complex64],
    scratch: &mut ProductScratch,
) {
    dispatch_triple_product(weight, left, block, right, sum, scratch);
}

#[with_simd(dispatch_triple_product = Arch::new())]
#[inline(always)]
fn add_triple_product_with<'a, S: Simd>(
    simd: S,
    weight: f64,
    left: DMatrixView<'a, f64>,
    block: &'a [Complex64],
    right: DMatrixView<'a, f64>,
    sum: &'a mut [Complex64],
    scratch: &'a mut ProductScratch,
) {
    let ProductScratch { entries, terms } = scratch;
    let rows = block.len() / right.ncols();
    let halfway = rows * right.nrows();
    entries.resize(entries.len().max(block.len().max(halfway) + halfway), Complex64::ZERO);
    let (product, transposed) = entries.split_at_mut(halfway);
    // Both products add whole rows, which vectorises.
    transpose(block, right.ncols(), &mut transposed[..block.len()]);
    add_rows::<S, false>(simd, 1.0, right, &transposed[..block.len()], product, terms);
    transpose(product, rows, &mut transposed[..halfway]);
    add_rows::<S, true>(simd, weight, left, &transposed[..halfway], sum, terms);
}

/// Each run of rows of `blocks`, times the square `matrix`, goes to `mixed`.
#[inline(never)]
pub fn mix_rows(
    matrix: &DMatrix<f64>,
    width: usize,
    blocks: &[Complex64],
    mixed: &mut [Complex64],
    scratch: &mut ProductScratch,
) {
    dispatch_mix_rows(matrix, width, blocks, mixed, scratch);
}

#[with_simd(dispatch_mix_rows = Arch::new())]
#[inline(always)]
fn mix_rows_with<'a, S: Simd>(
    simd: S,
    matrix: &'a DMatrix<f64>,
    width: usize,
    blocks: &'a [Complex64],
    mixed: &'a mut [Complex64],
    scratch: &'a mut ProductScratch,
) {
    let run = 2 * width * matrix.nrows();
    for row in 0..matrix.nrows() {
        gather_terms(1.0, matrix.as_view(), row, 2 * width, &mut scratch.terms);
        let runs = cast_slice_mut(mixed).chunks_exact_mut(run);
        for (after, before) in runs.zip(cast_slice(blocks).chunks_exact(run)) {
            let sums = &mut after[2 * width * row..][..2 * width];
            add_terms::<S, false>(simd, &scratch.terms, before, sums);
        }
    }
}

/// Four rows at a time, so that whole cache lines are written.
#[inline(always)]
fn transpose(rows: &[Complex64], width: usize, columns: &mut [Complex64]) {
    let height = rows.len() / width;
    let mut fours = rows.chunks_exact(4 * width);
    for (index, four) in fours.by_ref().enumerate() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| &four[row * width..][..width]);
        for j in 0..width {
            columns[j * height + 4 * index..][..4].copy_from_slice(&[a[j], b[j], c[j], d[j]]);
        }
    }
    for (i, row) in (height / 4 * 4..).zip(fours.remainder().chunks_exact(width)) {
        row.iter().enumerate().for_each(|(j, entry)| columns[j * height + i] = *entry);
    }
}

/// `weight` · `matrix` · `rows`, added to `sum` if `ADD`, and otherwise put in its place.
#[inline(always)]
fn add_rows<S: Simd, const ADD: bool>(
    simd: S,
    weight: f64,
    matrix: DMatrixView<f64>,
    rows: &[Complex64],
    sum: &mut [Complex64],
    terms: &mut Vec<(f64, usize)>,
) {
    let width = 2 * rows.len() / matrix.ncols();
    for (row, sums) in cast_slice_mut(sum).chunks_exact_mut(width).enumerate() {
        gather_terms(weight, matrix, row, width, terms);
        add_terms::<S, ADD>(simd, terms, cast_slice(rows), sums);
    }
}

/// Restrictions are half zeros or more, and these are skipped.
#[inline(always)]
fn gather_terms(
    weight: f64,
    matrix: DMatrixView<f64>,
    row: usize,
    width: usize,
    terms: &mut Vec<(f64, usize)>,
) {
    terms.resize(matrix.ncols(), (0.0, 0));
    let mut count = 0;
    for (column, &factor) in matrix.row(row).iter().enumerate() {
        terms[count] = (weight * factor, column * width);
        count += usize::from(factor != 0.0);
    }
    terms.truncate(count);
}

#[inline(always)]
fn add_terms<S: Simd, const ADD: bool>(
    simd: S,
    terms: &[(f64, usize)],
    rows: &[f64],
    sums: &mut [f64],
) {
    let (vectors, rest) = S::as_mut_simd_f64s(sums);
    let (stretches, single) = vectors.as_chunks_mut::<REGISTERS>();
    let mut start = 0;
    for stretch in stretches {
        add_stretch::<S, ADD, _>(simd, terms, &rows[start..], stretch);
        start += REGISTERS * S::F64_LANES;
    }
    let (halves, single) = single.as_chunks_mut::<{ REGISTERS / 2 }>();
    for half in halves {
        add_stretch::<S, ADD, _>(simd, terms, &rows[start..], half);
        start += REGISTERS / 2 * S::F64_LANES;
    }
    for vector in single {
        add_stretch::<S, ADD, _>(simd, terms, &rows[start..], std::array::from_mut(vector));
        start += S::F64_LANES;
    }
    for pair in rest.as_chunks_mut::<2>().0 {
        let [mut re, mut im] = if ADD { *pair } else { [0.0; 2] };
        for &(factor, row) in terms {
            re += factor * rows[row + start];
            im += factor * rows[row + start + 1];
        }
        *pair = [re, im];
        start += 2;
    }
}

#[inline(always)]
fn add_stretch<S: Simd, const ADD: bool, const N: usize>(
    simd: S,
    terms: &[(f64, usize)],
    rows: &[f64],
    sums: &mut [S::f64s; N],
) {
    let mut held = if ADD { *sums } else { [simd.splat_f64s(0.0); N] };
    for &(factor, row) in terms {
        let values = S::as_simd_f64s(&rows[row..][..N * S::F64_LANES]).0;
        for (sum, &value) in held.iter_mut().zip(values) {
            *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), value, *sum);
        }
    }
    *sums = held;
}
