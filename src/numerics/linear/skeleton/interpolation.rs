//! The choice of a skeleton: the candidates from whose values a ring's fields follow at the others.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt_pivoting::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;

use super::ring::{Ring, Unknown};
use crate::numerics::array::{Buffer, parallel, sorted_indices};
use crate::numerics::linear::dense::{subtract_lower, view, view_mut};

/// The random sums of a ring's sources: so many for each candidate, and so many more.
pub const SUMS_PER_CANDIDATE: f64 = 1.5;
const SPARE_SUMS: usize = 32;
/// Columns of T that are given to a thread at a time.
const COLUMNS: usize = 192;

pub struct Interpolation {
    /// The candidates' numbers: first those of the skeleton, and then the redundant ones.
    pub order: Vec<usize>,
    /// In that order.
    pub unknowns: Vec<Unknown>,
    /// The size of the skeleton.
    pub rank: usize,
    /// T, which has a row for each of the skeleton and a column for each of the others.
    pub matrix: Buffer<f64>,
}

impl Interpolation {
    /// For the box that holds all, which nothing reaches from outside.
    pub fn empty(unknowns: Vec<Unknown>) -> Self {
        let order = (0..unknowns.len()).collect();
        Self { order, unknowns, rank: 0, matrix: Buffer::zeros(0) }
    }

    pub fn new(ring: &Ring, candidates: &[Unknown], tolerance: f64) -> Self {
        let size = candidates.len();
        let count = (SUMS_PER_CANDIDATE * size as f64) as usize + SPARE_SUMS;
        let mut gram = gram(count, &ring.fields(candidates, count));
        let (pivots, rank) = factor(size, &mut gram, tolerance);
        let by_pivots = solve(size, rank, &gram);
        drop(gram);

        // In their first order, neighbouring unknowns read neighbouring entries of the table.
        let key = |i: usize| (i >= rank, pivots[i]);
        let sorted = sorted_indices(size, &|a, b| key(a).cmp(&key(b)));
        let mut matrix = Buffer::zeros(by_pivots.len());
        for (column, &source) in matrix.chunks_mut(rank.max(1)).zip(&sorted[rank..]) {
            let source = &by_pivots[(source - rank) * rank..][..rank];
            column.iter_mut().zip(&sorted).for_each(|(entry, &row)| *entry = source[row]);
        }
        let order: Vec<usize> = sorted.iter().map(|&i| pivots[i]).collect();
        Self { unknowns: order.iter().map(|&i| candidates[i]).collect(), order, rank, matrix }
    }
}

/// The lower triangle of the inner products of columns of this length.
fn gram(length: usize, columns: &[f64]) -> Buffer<f64> {
    let columns = view(length, columns);
    let mut gram: Buffer<f64> = Buffer::zeros(columns.ncols().pow(2));
    subtract_lower(&mut gram, columns.transpose(), columns);
    gram.iter_mut().for_each(|entry| *entry = -*entry);
    gram
}

/// Cholesky's method with pivoting. It gives the order of the pivots, and how many matter.
fn factor(size: usize, gram: &mut [f64], tolerance: f64) -> (Vec<usize>, usize) {
    let [mut pivots, mut places] = [(); 2].map(|()| vec![0usize; size]);
    let mut memory =
        MemBuffer::new(cholesky_in_place_scratch::<usize, f64>(size, Par::Seq, Default::default()));
    let (matrix, stack) = (view_mut(size, gram), MemStack::new(&mut memory));
    let done =
        cholesky_in_place(matrix, &mut pivots, &mut places, Par::Seq, stack, Default::default());
    let found = done.map_or(0, |(info, _)| info.rank);
    // On a fine mesh all of a small box's fields are weak, yet those of many boxes add up.
    let least = tolerance * gram[0].min(1.0);
    let rank = (0..found).take_while(|&i| gram[i * (size + 1)] > least).count();
    (pivots, rank)
}

/// L₁₁⁻ᵀ L₂₁ᵀ, where L₁₁ has the first `rank` pivots.
fn solve(size: usize, rank: usize, factor: &[f64]) -> Buffer<f64> {
    let (upper, rest) = view(size, factor).transpose().get(..rank, ..).split_at_col(rank);
    let mut solution = Buffer::zeros(rank * (size - rank));
    parallel::for_each_chunk(&mut solution, rank.max(1) * COLUMNS, &|index, columns| {
        let mut columns = view_mut(rank, columns);
        columns.copy_from(rest.subcols(index * COLUMNS, columns.ncols()));
        solve_upper_triangular_in_place(upper, columns, Par::Seq);
    });
    solution
}
