//! The elimination of one box's redundant unknowns r, which leaves its skeleton s.
//!
//! Taking Tᵀ times the skeleton's rows from the others, and the same for the columns, cuts r off from
//! all outside the box. That leaves C = A_rs − TᵀA_ss and D = A_rr − TᵀA_sr − CT. With E = D⁻¹C, the
//! skeleton's new block is H = A_ss − CᵀE. Every matrix is kept symmetric to the bit, since any
//! asymmetry would grow from level to level.

use num_complex::Complex64;

use super::interpolation::Interpolation;
use crate::numerics::array::{Buffer, parallel};
use crate::numerics::linear::dense::{
    mirror, parts, parts_mut, subtract_lower, subtract_product, transposed, view, view_mut,
};
use crate::numerics::linear::lu::Lu;

/// Entries that are worth a task of their own.
const ENTRIES_PER_TASK: usize = 1 << 14;

pub struct Elimination {
    /// Of D. `None` if nothing is redundant.
    factors: Option<Lu<Complex64>>,
    /// Eᵀ
    coupling: Buffer<Complex64>,
}

/// A matrix whose columns are filled from row `first(column)` down.
fn filled(
    [rows, columns]: [usize; 2],
    first: impl Fn(usize) -> usize + Sync,
    entry: impl Fn(usize, usize) -> Complex64 + Sync,
) -> Buffer<Complex64> {
    let mut matrix = Buffer::zeros(rows * columns);
    let height = rows.max(1);
    let at_once = ENTRIES_PER_TASK.div_ceil(height);
    parallel::for_each_short_chunk(&mut matrix, height, at_once, |column, entries| {
        (first(column)..rows).for_each(|row| entries[row] = entry(row, column));
    });
    matrix
}

impl Elimination {
    /// Also gives H. `entry` is that of A, in the interpolation's order.
    pub fn new(
        interpolation: &Interpolation,
        entry: impl Fn(usize, usize) -> Complex64 + Sync,
    ) -> (Self, Buffer<Complex64>) {
        let s = interpolation.rank;
        let r = interpolation.order.len() - s;
        let symmetric = |start: usize, size: usize| {
            let mut matrix = filled([size; 2], |j| j, |i, j| entry(start + i, start + j));
            mirror(size, &mut matrix);
            matrix
        };
        let between = filled([s, r], |_| 0, |i, j| entry(i, s + j));
        Self::of_blocks(interpolation, [symmetric(0, s), between, symmetric(s, r)])
    }

    /// A_ss, A_sr and A_rr become H, Cᵀ and D.
    fn of_blocks(
        interpolation: &Interpolation,
        [mut h, mut c_transposed, mut d]: [Buffer<Complex64>; 3],
    ) -> (Self, Buffer<Complex64>) {
        let s = interpolation.rank;
        let r = interpolation.order.len() - s;
        if r == 0 || s == 0 {
            let factors = (r > 0).then(|| Lu::new(r, d));
            return (Self { factors, coupling: Buffer::zeros(0) }, h);
        }
        let t = view(s, &interpolation.matrix);
        let mut spare = Buffer::zeros(s * r);
        spare.copy_from_slice(&c_transposed);
        subtract_product(parts_mut(s, &mut c_transposed), parts(s, &h), t);

        // D is the symmetric part of A_rr − (A_rs + C) T.
        spare.iter_mut().zip(&*c_transposed).for_each(|(sum, entry)| *sum += *entry);
        subtract_product(parts_mut(r, &mut d), parts(r, &transposed(s, &spare)), t);
        let other = transposed(r, &d);
        d.iter_mut().zip(&*other).for_each(|(entry, other)| *entry = (*entry + other) / 2.0);
        drop(other);
        let factors = Lu::new(r, d);

        let mut coupling = spare;
        coupling.copy_from_slice(&c_transposed);
        factors.solve(view_mut(s, &mut coupling).transpose_mut());
        subtract_lower(&mut h, view(s, &c_transposed), view(s, &coupling).transpose());
        mirror(s, &mut h);
        (Self { factors: Some(factors), coupling }, h)
    }

    /// On the way up. `x` holds so many `vectors`, side by side for each unknown.
    pub fn reduce(&self, interpolation: &Interpolation, vectors: usize, x: &mut [Complex64]) {
        let Some(factors) = &self.factors else { return };
        let s = interpolation.rank;
        let (kept, redundant) = x.split_at_mut(s * vectors);
        if s > 0 {
            let (t, e) = (view(s, &interpolation.matrix), view(s, &self.coupling).transpose());
            subtract_product(parts_mut(vectors, redundant), parts(vectors, kept), t);
            subtract_product(view_mut(vectors, kept), view(vectors, redundant), e);
        }
        factors.solve(view_mut(vectors, redundant).transpose_mut());
    }

    /// On the way down, once the skeleton's values are known.
    pub fn restore(&self, interpolation: &Interpolation, vectors: usize, x: &mut [Complex64]) {
        let s = interpolation.rank;
        let (kept, redundant) = x.split_at_mut(s * vectors);
        if !self.coupling.is_empty() {
            let (t, e) = (view(s, &interpolation.matrix), view(s, &self.coupling));
            subtract_product(view_mut(vectors, redundant), view(vectors, kept), e);
            subtract_product(parts_mut(vectors, kept), parts(vectors, redundant), t.transpose());
        }
    }
}
