//! A table of moments, laid out for summing Taylor series.
//!
//! Each mirror of a tile makes half its moments vanish. Rows with the same zeros are grouped, and a
//! group keeps only the columns that it needs.

use nalgebra::DMatrix;

use crate::numerics::array::sorted_indices;

/// Rows that are summed together. Each takes two vector registers, so a group fills twelve.
pub const GROUP: usize = 6;

pub struct RowGroup<const N: usize> {
    pub rows: [usize; N],
    /// In order: each column in which a row is not zero, with its entries.
    pub columns: Vec<(usize, [f64; N])>,
}

#[derive(Default)]
pub struct SparseRows {
    pub shape: (usize, usize),
    pub groups: Vec<RowGroup<GROUP>>,
    /// The rows that are left over.
    pub singles: Vec<RowGroup<1>>,
}

impl SparseRows {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        // Sort the rows by a bit pattern of their zeros. The last columns lead, since they show a
        // row's symmetry whatever its degree.
        let words = matrix.ncols().div_ceil(64);
        let mut patterns = vec![0u64; words * matrix.nrows()];
        for (bit, column) in matrix.as_slice().chunks_exact(matrix.nrows()).rev().enumerate() {
            for (pattern, &entry) in patterns.chunks_exact_mut(words).zip(column) {
                pattern[bit / 64] |= u64::from(entry != 0.0) << (63 - bit % 64);
            }
        }
        let pattern = |row: usize| &patterns[row * words..][..words];
        let order = sorted_indices(matrix.nrows(), &|a, b| pattern(a).cmp(pattern(b)));
        let (groups, singles) = order.as_chunks();
        Self {
            shape: matrix.shape(),
            groups: groups.iter().map(|&rows| RowGroup::new(matrix, rows)).collect(),
            singles: singles.iter().map(|&row| RowGroup::new(matrix, [row])).collect(),
        }
    }
}

impl<const N: usize> RowGroup<N> {
    fn new(matrix: &DMatrix<f64>, rows: [usize; N]) -> Self {
        let columns = matrix.as_slice().chunks_exact(matrix.nrows());
        let entries = columns.map(|column| rows.map(|row| column[row])).enumerate();
        Self { rows, columns: entries.filter(|(_, entries)| *entries != [0.0; N]).collect() }
    }
}
