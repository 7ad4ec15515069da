//! A band and its negative on their way through the table.
//!
//! Each channel is padded and transformed along y. Then one *slab* at a time, which is a frequency
//! of y and its negative, is padded and transformed along z, multiplied, and taken back. So the
//! whole padded plane is never stored, and each transform stays in cache.

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::blocks::CubeBlocks;
use super::entries::Entries;
use super::multiply::{CubeProduct, TOGETHER, Vectors};
use super::table::spectrum;
use crate::numerics::array::{Buffer, Pool};
use crate::numerics::geometry::Shape;
use crate::numerics::integration::Assembler;
use crate::numerics::operator::fft::band::{BandCells, BandConvolution};
use crate::numerics::operator::fft::grid::{BLOCK, Grid};
use crate::numerics::operator::fft::lanes::{Pack, Wide, Widest, ZERO, reversed};
use crate::numerics::operator::fft::lines::BandCell;
use crate::numerics::operator::fft::prefetch::prefetch;
use crate::numerics::operator::fft::transform::Transform;

/// How far ahead a channel's cells are prefetched.
const BLOCKS_AHEAD: usize = 3;

/// A band's pack, and its negative's with the lanes in reverse, so that each is the other's mirror.
type Opposites = [Pack; 2];

pub struct Slabs {
    table: Buffer<Pack>,
    product: CubeProduct,
    channels: usize,
    /// The lattice's size along z.
    depth: usize,
    along_y: Transform,
    along_z: Transform,
    /// For each frequency of y, and of z, its row once transformed.
    rows: [Vec<usize>; 2],
    /// Where each line is in its channel's sheet, which runs by y and then z.
    positions: Vec<usize>,
    /// For each thread: a strip of the slab for each channel, and then their sheets.
    scratch: Pool<Pack>,
}

impl Slabs {
    pub fn new(assembler: &mut Assembler, cube: &Shape, grid: &Grid) -> Self {
        let entries = Entries::new(grid, cube);
        let [_, rows, depth] = grid.lattice.size;
        let along_y = Transform::new(grid.periods[1], 2 * depth);
        let along_z = Transform::new(grid.periods[2], TOGETHER);
        Self {
            table: spectrum(grid, &entries, &CubeBlocks::new(assembler, cube, grid, &entries)),
            product: CubeProduct::new(&entries),
            channels: grid.channels(),
            depth,
            rows: [along_y.rows(), along_z.rows()],
            along_y,
            along_z,
            positions: (0..grid.lines()).map(|line| line % rows * depth + line / rows).collect(),
            scratch: Pool::new(grid.band_scratch()),
        }
    }
}

impl BandConvolution for Slabs {
    fn convolve(&self, grid: &Grid, band: usize, vectors: &mut [BandCells]) {
        let length = self.table.len() / (grid.bands() / 2);
        let table = &self.table[band * length..][..length];
        let used = self.rows[0].len() * self.depth;
        self.scratch.lend(1, |scratch| {
            let (slab, sheets) = scratch[0].split_at_mut(self.channels * grid.strip_stride());
            let sheets: &mut [Opposites] = sheets.as_chunks_mut().0;
            let stride = sheets.len() / self.channels;
            for cells in vectors {
                for (channel, sheet) in sheets.chunks_exact_mut(stride).enumerate() {
                    gather(self, &cells[channel..], &mut sheet[..used]);
                    self.along_y.forward(sheet[..used].as_flattened_mut());
                }
                multiply_slabs(self, table, sheets, slab);
                for (channel, sheet) in sheets.chunks_exact_mut(stride).enumerate() {
                    self.along_y.backward(sheet[..used].as_flattened_mut());
                    scatter(self, sheet, &mut cells[channel..]);
                }
            }
        });
    }
}

#[with_simd(multiply_slabs = Widest)]
#[inline(always)]
fn multiply_slabs_with<'a, S: Simd>(
    simd: S,
    slabs: &'a Slabs,
    table: &'a [Pack],
    sheets: &'a mut [Opposites],
    slab: &'a mut [Pack],
) {
    let Slabs { product, channels, depth, along_z, rows: [y_rows, z_rows], .. } = slabs;
    let [sheet_stride, strip_stride] = [sheets.len(), slab.len()].map(|length| length / channels);
    let used = TOGETHER * z_rows.len();
    let mut work = vec![[Wide::splat(simd, Complex64::ZERO); TOGETHER]; product.work()];
    let mut table = table;
    for y in 0..=y_rows.len() / 2 {
        let starts = [y, negative(y, y_rows)].map(|y| y_rows[y] * depth);
        let columns = |channel: usize| starts.map(|start| channel * sheet_stride + start);
        for (channel, strip) in slab.chunks_exact_mut(strip_stride).enumerate() {
            let strip = &mut strip[..used];
            let (filled, padding) = strip.split_at_mut(TOGETHER * depth);
            let [upright, mirrored] = columns(channel).map(|start| &sheets[start..]);
            for (z, images) in filled.as_chunks_mut::<TOGETHER>().0.iter_mut().enumerate() {
                *images = [upright[z][0], upright[z][1], mirrored[z][0], mirrored[z][1]];
            }
            padding.fill(ZERO);
            along_z.forward(strip);
        }
        for z in 0..=z_rows.len() / 2 {
            let matrix;
            (matrix, table) = table.split_at(product.entries());
            let is_own_negative = negative(z, z_rows) == z;
            for side in 0..2 - usize::from(is_own_negative) {
                let row = z_rows[[z, negative(z, z_rows)][side]];
                let vectors = Vectors { values: &mut slab[TOGETHER * row..], stride: strip_stride };
                let upcoming = if side == 0 { table } else { &[] };
                product.apply(simd, [matrix, upcoming], side == 1, vectors, &mut work);
            }
        }
        for (channel, strip) in slab.chunks_exact_mut(strip_stride).enumerate() {
            along_z.backward(&mut strip[..used]);
            let [upright, mirrored] = columns(channel);
            for (z, &[a, b, c, d]) in strip[..TOGETHER * depth].as_chunks().0.iter().enumerate() {
                sheets[mirrored + z] = [c, d];
                sheets[upright + z] = [a, b];
            }
        }
    }
}

fn negative(frequency: usize, rows: &[usize]) -> usize {
    if frequency == 0 { 0 } else { rows.len() - frequency }
}

/// `cells` starts at the sheet's channel.
#[with_simd(gather = Widest)]
#[inline(always)]
fn gather_with<'a, S: Simd>(
    _simd: S,
    slabs: &'a Slabs,
    cells: &'a [[&mut BandCell; 2]],
    sheet: &'a mut [Opposites],
) {
    for (block, positions) in slabs.positions.chunks(BLOCK).enumerate() {
        if let Some([positive, negative]) = cells.get((block + BLOCKS_AHEAD) * slabs.channels) {
            prefetch(*positive);
            prefetch(*negative);
        }
        let [positive, negative] = &cells[block * slabs.channels];
        for (line, &position) in positions.iter().enumerate() {
            sheet[position] = [positive[line], reversed(&negative[line])];
        }
    }
    sheet[slabs.positions.len()..].fill([ZERO; 2]);
}

#[with_simd(scatter = Widest)]
#[inline(always)]
fn scatter_with<'a, S: Simd>(
    _simd: S,
    slabs: &'a Slabs,
    sheet: &'a [Opposites],
    cells: &'a mut [[&mut BandCell; 2]],
) {
    for (block, positions) in slabs.positions.chunks(BLOCK).enumerate() {
        if let Some([positive, negative]) = cells.get((block + BLOCKS_AHEAD) * slabs.channels) {
            prefetch(*positive);
            prefetch(*negative);
        }
        let [positive, negative] = &mut cells[block * slabs.channels];
        for (line, &position) in positions.iter().enumerate() {
            positive[line] = sheet[position][0];
            negative[line] = reversed(&sheet[position][1]);
        }
    }
}
