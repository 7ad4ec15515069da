//! The spectrum of H at the frequencies that are not negative: by band, then y, then z, then entry.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::blocks::CubeBlocks;
use super::entries::{Entries, pair_place, pairs};
use crate::numerics::array::{Buffer, by_position, parallel};
use crate::numerics::operator::fft::grid::{Grid, pairs_of};
use crate::numerics::operator::fft::lanes::{LANES, Pack, Wide, Widest, ZERO, pack};
use crate::numerics::operator::fft::transform::Transform;
use crate::numerics::watch;

/// Entries that are transformed along y or z together, so that they stay in cache.
const TOGETHER: usize = 16;

pub fn spectrum(grid: &Grid, entries: &Entries, blocks: &CubeBlocks) -> Buffer<Pack> {
    let [_, rows, depth] = grid.halves();
    let row = depth * entries.len();
    let mut table = Buffer::zeros(grid.bands() / 2 * rows * row);

    // 1. Transform along x. The places of frequencies y and z hold steps for now.
    let by_y = by_position(table.chunks_mut(rows * row).map(|band| band.chunks_mut(row)));
    let lines = LineSpectra::new(grid, entries.len(), blocks);
    parallel::for_each(by_y.into_iter().enumerate(), |(y, mut bands)| {
        watch::checkpoint();
        let mut line = Buffer::zeros(grid.bands() * entries.len());
        for z in 0..depth {
            line_spectrum(&lines, [y, z], &mut line);
            for (band, values) in bands.iter_mut().zip(line.chunks(entries.len())) {
                band[z * values.len()..][..values.len()].copy_from_slice(values);
            }
        }
    });

    // 2. Transform along y and z, on each of which an entry is even or odd.
    let [along_y, along_z] = [1, 2].map(|axis| HalfTransform::new(grid, entries, axis));
    parallel::for_each_chunk(&mut table, rows * row, &|_, band| {
        watch::checkpoint();
        let mut whole = Buffer::zeros(TOGETHER * grid.periods[1].max(grid.periods[2]));
        (0..depth).for_each(|z| along_y.apply(&mut band[z * entries.len()..], row, &mut whole));
        for row in band.chunks_mut(row) {
            along_z.apply(row, entries.len(), &mut whole);
            row.chunks_mut(entries.len()).for_each(|matrix| subtract_couplings(entries, matrix));
        }
    });
    table
}

struct LineSpectra<'a> {
    grid: &'a Grid,
    blocks: &'a CubeBlocks,
    transform: Transform,
    /// For each x from minus a period on, as in `lines`. They are scaled so that the transforms
    /// undo each other.
    twists: Vec<Pack>,
}

impl<'a> LineSpectra<'a> {
    fn new(grid: &'a Grid, entries: usize, blocks: &'a CubeBlocks) -> Self {
        let period = grid.periods[0] as i64;
        let scale = 1.0 / grid.periods.iter().map(|&n| n as f64).product::<f64>();
        let twist = |x: i64| {
            let turn = -TAU * x as f64 / period as f64;
            pack(std::array::from_fn(|lane| {
                Complex64::from_polar(scale, turn * (lane as f64 + 0.5))
            }))
        };
        let twists = (-period..period).map(twist).collect();
        Self { grid, blocks, transform: Transform::new(grid.bands(), entries), twists }
    }
}

/// For each band, the entries on the line at y and z. Widths that hold for all mirror images
/// keep every step within half a period.
#[with_simd(line_spectrum = Widest)]
#[inline(always)]
fn line_spectrum_with<'a, S: Simd>(
    simd: S,
    lines: &'a LineSpectra<'a>,
    [y, z]: [usize; 2],
    line: &'a mut [Pack],
) {
    let grid = lines.grid;
    let period = grid.periods[0] as i64;
    let entries = line.len() / grid.bands();
    line.fill(ZERO);
    if y >= grid.lattice.size[1] || z >= grid.lattice.size[2] {
        return;
    }
    let [y, z] = [y as i64, z as i64];
    for x in grid.differences(y, z) {
        let sums = &mut line[x.rem_euclid(period / LANES as i64) as usize * entries..];
        for register in 0..Wide::<S>::REGISTERS {
            let twist = Wide::load(simd, &lines.twists[(period + x) as usize], register);
            for (sum, value) in sums.iter_mut().zip(lines.blocks.at([x, y, z])) {
                let value = Wide::splat(simd, value);
                Wide::load(simd, sum, register).plus_product(twist, value).store(sum, register);
            }
        }
    }
    lines.transform.forward(line);
}

/// From the first half of a period to the first half of its frequencies.
struct HalfTransform {
    transform: Transform,
    /// The row in which each frequency ends up.
    rows: Vec<usize>,
    /// The factor of each entry in the second half.
    signs: Vec<f64>,
}

impl HalfTransform {
    fn new(grid: &Grid, entries: &Entries, axis: usize) -> Self {
        let transform = Transform::new(grid.periods[axis], TOGETHER);
        Self { rows: transform.rows(), transform, signs: entries.signs(1 << axis) }
    }

    /// The entries at each step start `stride` after those at the last.
    fn apply(&self, table: &mut [Pack], stride: usize, whole: &mut [Pack]) {
        let period = self.rows.len();
        if period == 1 {
            return;
        }
        let whole = &mut whole[..period * TOGETHER];
        for (first, signs) in (0..).step_by(TOGETHER).zip(self.signs.chunks(TOGETHER)) {
            let run = |step: usize| step * stride + first..step * stride + first + signs.len();
            for (step, row) in whole.chunks_exact_mut(TOGETHER).enumerate() {
                if 2 * step <= period {
                    row[..signs.len()].copy_from_slice(&table[run(step)]);
                    continue;
                }
                for ((to, from), sign) in row.iter_mut().zip(&table[run(period - step)]).zip(signs)
                {
                    let pairs = to.as_flattened_mut().iter_mut().zip(from.as_flattened());
                    pairs.for_each(|(to, from)| *to = sign * from);
                }
            }
            // What an earlier run left in the spare columns would grow with each transform.
            whole.chunks_exact_mut(TOGETHER).for_each(|row| row[signs.len()..].fill(ZERO));
            self.transform.forward(whole);
            for (frequency, row) in self.rows[..=period / 2].iter().enumerate() {
                table[run(frequency)].copy_from_slice(&whole[row * TOGETHER..][..signs.len()]);
            }
        }
    }
}

/// Takes each H_ij from H_ii and from H_jj, as `multiply` needs.
fn subtract_couplings(entries: &Entries, matrix: &mut [Pack]) {
    let length = pairs_of(entries.functions) * 2 * LANES;
    let matrix = matrix.as_flattened_mut().as_flattened_mut();
    let part = |i: usize, j: usize| pair_place(i, j) * length..(pair_place(i, j) + 1) * length;
    for [i, j] in pairs(entries.components).filter(|[i, j]| i != j) {
        for k in [i, j] {
            if let Ok([diagonal, coupling]) = matrix.get_disjoint_mut([part(k, k), part(i, j)]) {
                diagonal.iter_mut().zip(&*coupling).for_each(|(to, from)| *to -= from);
            }
        }
    }
}
