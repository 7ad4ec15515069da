//! LU with partial pivoting, in single precision, which is all that a preconditioner needs.
//!
//! `faer` does the arithmetic. The panels are ours, and fixed, because its own parallel
//! factorisation rounds differently for different numbers of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex32;
use rayon::prelude::*;

use crate::numerics::array::Buffer;
use crate::numerics::watch;

/// Rows of a solve given to a thread at a time.
const ROWS: usize = 1024;
/// The columns of a panel, in a small matrix and in a large one. Both were tuned.
const PANEL_WIDTHS: [usize; 2] = [96, 256];
const LARGE: usize = 3000;

pub struct Lu {
    size: usize,
    /// The columns of a panel.
    width: usize,
    /// By columns. A panel's part of L is not reordered by later panels' pivots.
    factors: Buffer<Complex32>,
    /// For each panel, the rows from its diagonal down that move, with where they come from.
    moves: Vec<Vec<(usize, usize)>>,
}

impl Lu {
    pub fn new(size: usize, mut factors: Buffer<Complex32>) -> Self {
        let width = PANEL_WIDTHS[usize::from(size > LARGE)];
        let mut panels: Vec<&mut [Complex32]> = factors.chunks_mut(size * width).collect();
        let mut moves = vec![factor_panel(size, 0, panels[0])];
        for index in 1..panels.len() {
            watch::checkpoint();
            let (done, rest) = panels.split_at_mut(index);
            let (next, later) = rest.split_at_mut(1);
            let start = (index - 1) * width;
            let last_moves = &moves[index - 1];
            let update = |panel: &mut [Complex32]| {
                eliminate(size, start, done[index - 1], last_moves, panel)
            };
            // The next panel is factored while the others are still being updated.
            let factor_next = || {
                update(next[0]);
                factor_panel(size, start + width, next[0])
            };
            let (next_moves, ()) = rayon::join(factor_next, || {
                later.par_iter_mut().with_max_len(1).for_each(|panel| update(panel))
            });
            moves.push(next_moves);
        }
        Self { size, width, factors, moves }
    }

    pub fn solve(&self, x: &mut [Complex32]) {
        let panels = || {
            self.factors
                .chunks(self.size * self.width)
                .map(|panel| view(self.size, panel))
                .enumerate()
        };
        for (index, panel) in panels() {
            let start = index * self.width;
            let width = panel.ncols();
            permute(&self.moves[index], &mut x[start..], &mut Vec::new());
            let (top, below) = x[start..].split_at_mut(width);
            solve_unit_lower_triangular_in_place(
                panel.subrows(start, width),
                view_mut(width, top),
                Par::Seq,
            );
            subtract_product(panel.subrows(start + width, below.len()), top, below);
        }
        for (index, panel) in panels().rev() {
            let start = index * self.width;
            let width = panel.ncols();
            let (above, top) = x[..start + width].split_at_mut(start);
            solve_upper_triangular_in_place(
                panel.subrows(start, width),
                view_mut(width, top),
                Par::Seq,
            );
            subtract_product(panel.subrows(0, start), top, above);
        }
    }
}

fn view(rows: usize, entries: &[Complex32]) -> MatRef<'_, Complex32> {
    MatRef::from_column_major_slice(entries, rows, entries.len() / rows)
}

fn view_mut(rows: usize, entries: &mut [Complex32]) -> MatMut<'_, Complex32> {
    let columns = entries.len() / rows;
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

fn subtract_product(matrix: MatRef<Complex32>, x: &[Complex32], y: &mut [Complex32]) {
    y.par_chunks_mut(ROWS).enumerate().for_each(|(index, y)| {
        let rows = matrix.subrows(index * ROWS, y.len());
        matmul(view_mut(y.len(), y), Accum::Add, rows, view(x.len(), x), -Complex32::ONE, Par::Seq);
    });
}

fn permute(moves: &[(usize, usize)], column: &mut [Complex32], held: &mut Vec<Complex32>) {
    held.clear();
    held.extend(moves.iter().map(|&(_, from)| column[from]));
    moves.iter().zip(held).for_each(|(&(to, _), value)| column[to] = *value);
}

/// Factors a panel from row `start` down.
fn factor_panel(size: usize, start: usize, panel: &mut [Complex32]) -> Vec<(usize, usize)> {
    let lower = view_mut(size, panel).subrows_mut(start, size - start);
    let mut sources = vec![0usize; lower.nrows()];
    let mut targets = vec![0usize; lower.nrows()];
    let mut memory = MemBuffer::new(lu_in_place_scratch::<usize, Complex32>(
        lower.nrows(),
        lower.ncols(),
        Par::Seq,
        Default::default(),
    ));
    lu_in_place(
        lower,
        &mut sources,
        &mut targets,
        Par::Seq,
        MemStack::new(&mut memory),
        Default::default(),
    );
    sources.into_iter().enumerate().filter(|(to, from)| to != from).collect()
}

/// Applies a factored panel, whose diagonal starts at `start`, to a later one.
fn eliminate(
    size: usize,
    start: usize,
    factored: &[Complex32],
    moves: &[(usize, usize)],
    panel: &mut [Complex32],
) {
    let mut held = Vec::new();
    panel.chunks_mut(size).for_each(|column| permute(moves, &mut column[start..], &mut held));
    let factored = view(size, factored).subrows(start, size - start);
    let (diagonal, multipliers) = factored.split_at_row(factored.ncols());
    let (mut top, below) =
        view_mut(size, panel).subrows_mut(start, size - start).split_at_row_mut(factored.ncols());
    solve_unit_lower_triangular_in_place(diagonal, top.rb_mut(), Par::Seq);
    matmul(below, Accum::Add, multipliers, top.rb(), -Complex32::ONE, Par::Seq);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::array::scrambled;

    #[test]
    fn solves_a_system_that_needs_pivoting_across_panels() {
        let size = 300;
        let mut entries = Buffer::zeros(size * size);
        for (entry, z) in entries.iter_mut().zip(scrambled(size * size)) {
            *entry = Complex32::new(z.re as f32, z.im as f32);
        }
        // The right-hand side is column 7.
        let mut x = entries[7 * size..][..size].to_vec();
        Lu::new(size, entries).solve(&mut x);
        assert!(x.iter().enumerate().all(|(i, x)| (x - f32::from(i == 7)).norm() < 1e-3));
    }
}
