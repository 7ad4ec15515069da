//! The product of a band's table with its transformed planes: a small matrix at each position.

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::grid::Grid;
use super::lanes::{Pack, Wide, Widest};
use super::prefetch::{prefetch, prefetch_after};

/// Rows that share each load of the vector.
const ROWS: usize = 2;

/// Where the entries of each position's matrix are, since equal parts of the kernel are stored once.
pub struct MatrixLayout {
    channels: usize,
    /// The entries that are stored for each position.
    entries: usize,
    /// A row is cut into runs of this many entries, which are stored side by side.
    run: usize,
    /// For each row, where each of its runs starts.
    starts: Vec<usize>,
}

impl MatrixLayout {
    pub fn new(grid: &Grid) -> Self {
        let channels = grid.channels();
        let run = if grid.kernel.parts.len() == 1 { channels } else { grid.functions };
        let row = |row| (0..channels).step_by(run).map(move |column| grid.entry([row, column]));
        Self {
            channels,
            entries: grid.entries(),
            run,
            starts: (0..channels).flat_map(row).collect(),
        }
    }
}

/// For each vector's `planes`, multiplies those of a band by the table, and those of its negative
/// by the transpose. A position's matrix stays in cache while all the vectors pass it.
#[with_simd(multiply = Widest)]
#[inline(always)]
pub fn multiply_with<'a, S: Simd>(
    simd: S,
    layout: &'a MatrixLayout,
    table: &'a [Pack],
    planes: &'a mut [&mut [Pack]],
) {
    if layout.channels > 3 || layout.run != layout.channels {
        return multiply_large(simd, layout, table, planes);
    }
    // With a fixed length, the few channels of constants stay in registers.
    for vector in planes {
        match layout.channels {
            1 => multiply_small::<S, 1>(simd, table, vector),
            2 => multiply_small::<S, 2>(simd, table, vector),
            _ => multiply_small::<S, 3>(simd, table, vector),
        }
    }
}

#[inline(always)]
fn multiply_small<S: Simd, const N: usize>(simd: S, table: &[Pack], planes: &mut [Pack]) {
    let zeros = [Wide::splat(simd, Complex64::ZERO); N];
    let stride = planes.len() / (2 * N);
    for (position, matrix) in table.chunks_exact(N * N).enumerate() {
        prefetch_after(matrix);
        let at = |plane: usize| plane * stride + position;
        for register in 0..Wide::<S>::REGISTERS {
            let mut positive = zeros;
            let mut mirrored = zeros;
            for (b, value) in positive.iter_mut().enumerate() {
                *value = Wide::load(simd, &planes[at(b)], register);
            }
            for (a, row) in matrix.chunks_exact(N).enumerate() {
                let negative = Wide::load(simd, &planes[at(N + a)], register);
                let mut sum = zeros[0];
                for b in 0..N {
                    let entry = Wide::load(simd, &row[b], register);
                    sum = sum + entry * positive[b];
                    mirrored[b] = mirrored[b].plus_product(entry, negative);
                }
                sum.store(&mut planes[at(a)], register);
            }
            for (b, value) in mirrored.into_iter().enumerate() {
                value.store(&mut planes[at(N + b)], register);
            }
        }
    }
}

#[inline(always)]
fn multiply_large<S: Simd>(
    simd: S,
    layout: &MatrixLayout,
    table: &[Pack],
    planes: &mut [&mut [Pack]],
) {
    let channels = layout.channels;
    let zero = Wide::splat(simd, Complex64::ZERO);
    // For each column, the band's value and the sum for its negative.
    let mut columns = vec![[zero; 2]; channels];
    for (position, matrix) in table.chunks_exact(layout.entries).enumerate() {
        // The next matrix is fetched a little with each row of this one.
        let next = table.get((position + 1) * layout.entries..).unwrap_or_default();
        let share = layout.entries.div_ceil(channels / ROWS);
        let mut upcoming = next[..layout.entries.min(next.len())].chunks(share);
        for planes in planes.iter_mut() {
            let stride = planes.len() / (2 * channels);
            let planes = &mut planes[position..];
            for register in 0..Wide::<S>::REGISTERS {
                for (b, column) in columns.iter_mut().enumerate() {
                    *column = [Wide::load(simd, &planes[b * stride], register), zero];
                }
                let mut rows =
                    Rows { simd, layout, matrix, stride, register, columns: &mut columns };
                for first in (0..channels / ROWS).map(|pair| pair * ROWS) {
                    prefetch(upcoming.next().unwrap_or_default());
                    rows.multiply::<ROWS>(first, planes);
                }
                if !channels.is_multiple_of(ROWS) {
                    rows.multiply::<1>(channels - 1, planes);
                }
                for (b, [_, mirrored]) in columns.iter().enumerate() {
                    mirrored.store(&mut planes[(channels + b) * stride], register);
                }
            }
        }
    }
}

/// One position's matrix on one vector.
struct Rows<'a, S: Simd> {
    simd: S,
    layout: &'a MatrixLayout,
    matrix: &'a [Pack],
    stride: usize,
    register: usize,
    columns: &'a mut [[Wide<S>; 2]],
}

impl<S: Simd> Rows<'_, S> {
    #[inline(always)]
    fn multiply<const N: usize>(&mut self, first: usize, planes: &mut [Pack]) {
        let Self { simd, layout, matrix, stride, register, .. } = *self;
        let zero = Wide::splat(simd, Complex64::ZERO);
        let mut negatives = [zero; N];
        for (a, negative) in (first..).zip(&mut negatives) {
            *negative = Wide::load(simd, &planes[(layout.channels + a) * stride], register);
        }
        let mut sums = [zero; N];
        let runs = layout.channels / layout.run;
        for (run, columns) in self.columns.chunks_exact_mut(layout.run).enumerate() {
            let mut rows = [&matrix[..columns.len()]; N];
            for (a, row) in (first..).zip(&mut rows) {
                *row = &matrix[layout.starts[a * runs + run]..][..columns.len()];
            }
            for (b, [positive, mirrored]) in columns.iter_mut().enumerate() {
                let mut sum = *mirrored;
                for i in 0..N {
                    let entry = Wide::load(simd, &rows[i][b], register);
                    sums[i] = sums[i].plus_product(entry, *positive);
                    sum = sum.plus_product(entry, negatives[i]);
                }
                *mirrored = sum;
            }
        }
        for (a, sum) in (first..).zip(sums) {
            sum.store(&mut planes[a * stride], register);
        }
    }
}
