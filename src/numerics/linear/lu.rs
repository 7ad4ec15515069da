//! LU with partial pivoting.
//!
//! `faer` does the arithmetic. The panels are ours, and fixed, because its own parallel
//! factorisation rounds differently for different numbers of threads.

use bytemuck::Pod;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::traits::math_utils::from_f64;
use faer::{Accum, ColMut, MatMut, Par};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::dense::{subtract_product, view, view_mut};
use crate::numerics::array::{Buffer, parallel};
use crate::numerics::watch;

/// Right sides given to a thread at a time.
const COLUMNS: usize = 192;
/// The columns of a panel, in a small matrix and in a large one. Both were tuned.
const PANEL_WIDTHS: [usize; 2] = [96, 256];
const LARGE: usize = 3000;

pub struct Lu<T> {
    size: usize,
    /// The columns of a panel.
    width: usize,
    /// By columns. A panel's part of L is not reordered by later panels' pivots.
    factors: Buffer<T>,
    /// For each panel, the rows from its diagonal down that move, with where they come from.
    moves: Vec<Vec<(usize, usize)>>,
}

impl<T: ComplexField + Pod> Lu<T> {
    pub fn new(size: usize, mut factors: Buffer<T>) -> Self {
        let width = PANEL_WIDTHS[usize::from(size > LARGE)];
        let mut panels: Vec<&mut [T]> = factors.chunks_mut(size * width).collect();
        let mut moves = vec![factor_panel(size, 0, panels[0])];
        for index in 1..panels.len() {
            watch::checkpoint();
            let (done, rest) = panels.split_at_mut(index);
            let start = (index - 1) * width;
            let mut next_moves = Vec::new();
            // The next panel is factored while the others are still being updated.
            let places =
                std::iter::once(Some(&mut next_moves)).chain(std::iter::repeat_with(|| None));
            parallel::for_each(rest.iter_mut().zip(places), |(panel, next_moves)| {
                eliminate(size, start, done[index - 1], &moves[index - 1], panel);
                if let Some(next_moves) = next_moves {
                    *next_moves = factor_panel(size, start + width, panel);
                }
            });
            moves.push(next_moves);
        }
        Self { size, width, factors, moves }
    }

    /// For each column of `x`.
    pub fn solve(&self, x: MatMut<T>) {
        if x.ncols() <= COLUMNS {
            return self.solve_strip(x);
        }
        let middle = x.ncols().div_ceil(COLUMNS) / 2 * COLUMNS;
        let (first, second) = x.split_at_col_mut(middle);
        parallel::for_each([first, second], |half| self.solve(half));
    }

    fn solve_strip(&self, mut x: MatMut<T>) {
        let panels = self.factors.chunks(self.size * self.width);
        let panels = panels.map(|panel| view(self.size, panel)).enumerate();
        let mut held = Vec::new();
        for (index, panel) in panels.clone() {
            let start = index * self.width;
            let width = panel.ncols();
            let mut rest = x.rb_mut().get_mut(start.., ..);
            for column in rest.rb_mut().col_iter_mut() {
                permute(&self.moves[index], column, &mut held);
            }
            let (mut top, below) = rest.split_at_row_mut(width);
            let diagonal = panel.subrows(start, width);
            solve_unit_lower_triangular_in_place(diagonal, top.rb_mut(), Par::Seq);
            subtract_product(below, panel.get(start + width.., ..), top.rb());
        }
        for (index, panel) in panels.rev() {
            let start = index * self.width;
            let width = panel.ncols();
            let (above, mut top) = x.rb_mut().get_mut(..start + width, ..).split_at_row_mut(start);
            solve_upper_triangular_in_place(panel.subrows(start, width), top.rb_mut(), Par::Seq);
            subtract_product(above, panel.subrows(0, start), top.rb());
        }
    }
}

/// `None` if a small matrix has none.
pub fn inverse(matrix: &DMatrix<Complex64>) -> Option<DMatrix<Complex64>> {
    let size = matrix.nrows();
    let mut factors = Buffer::zeros(size * size);
    factors.copy_from_slice(matrix.as_slice());
    let mut inverse = DMatrix::identity(size, size);
    Lu::new(size, factors).solve(view_mut(size, inverse.as_mut_slice()));
    inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
}

fn permute<T: Copy>(moves: &[(usize, usize)], mut column: ColMut<T>, held: &mut Vec<T>) {
    held.clear();
    held.extend(moves.iter().map(|&(_, from)| column[from]));
    moves.iter().zip(held).for_each(|(&(to, _), value)| column[to] = *value);
}

/// Factors a panel from row `start` down.
fn factor_panel<T: ComplexField + Pod>(
    size: usize,
    start: usize,
    panel: &mut [T],
) -> Vec<(usize, usize)> {
    let lower = view_mut(size, panel).subrows_mut(start, size - start);
    let (rows, columns) = lower.shape();
    let (mut sources, mut targets) = (vec![0usize; rows], vec![0usize; rows]);
    let room = lu_in_place_scratch::<usize, T>(rows, columns, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(room);
    let stack = MemStack::new(&mut memory);
    lu_in_place(lower, &mut sources, &mut targets, Par::Seq, stack, Default::default());
    sources.into_iter().enumerate().filter(|(to, from)| to != from).collect()
}

/// Applies a factored panel, whose diagonal starts at `start`, to a later one.
fn eliminate<T: ComplexField + Pod>(
    size: usize,
    start: usize,
    factored: &[T],
    moves: &[(usize, usize)],
    panel: &mut [T],
) {
    let mut held = Vec::new();
    for column in panel.chunks_mut(size) {
        permute(moves, ColMut::from_slice_mut(&mut column[start..]), &mut held);
    }
    let factored = view(size, factored).subrows(start, size - start);
    let (diagonal, multipliers) = factored.split_at_row(factored.ncols());
    let (mut top, below) =
        view_mut(size, panel).subrows_mut(start, size - start).split_at_row_mut(factored.ncols());
    solve_unit_lower_triangular_in_place(diagonal, top.rb_mut(), Par::Seq);
    matmul(below, Accum::Add, multipliers, top.rb(), from_f64(-1.0), Par::Seq);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::array::{scrambled, single};

    #[test]
    fn solves_a_system_that_needs_pivoting_across_panels() {
        let size = 300;
        let mut entries = Buffer::zeros(size * size);
        entries.iter_mut().zip(scrambled(size * size)).for_each(|(entry, z)| *entry = single(z));
        // The right-hand side is column 7.
        let mut x = entries[7 * size..][..size].to_vec();
        Lu::new(size, entries).solve(view_mut(size, &mut x));
        assert!(x.iter().enumerate().all(|(i, x)| (x - f32::from(i == 7)).norm() < 1e-3));
    }
}
