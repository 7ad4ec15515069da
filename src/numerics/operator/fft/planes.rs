//! The middle step of a product: the convolution of one band's planes, in cache.

use pulp::{Simd, with_simd};

use super::grid::{BLOCK, Grid};
use super::lanes::{Pack, Widest, ZERO, reversed};
use super::lines::BandCell;
use super::multiply::{MatrixLayout, multiply};
use super::prefetch::prefetch;
use super::transform::PlaneTransform;

/// How far ahead cells are prefetched.
const CELLS_AHEAD: usize = 3;

pub struct Planes {
    pub transform: PlaneTransform,
    channels: usize,
    matrix: MatrixLayout,
    /// Where each line is in a plane.
    positions: Vec<usize>,
}

impl Planes {
    pub fn new(grid: &Grid) -> Self {
        let rows = grid.lattice.size[1];
        let [_, row, depth] = grid.periods;
        let positions = (0..grid.lines()).map(|line| line / rows * row + line % rows);
        Self {
            transform: PlaneTransform::new(row, depth),
            channels: grid.channels(),
            matrix: MatrixLayout::new(grid),
            positions: positions.collect(),
        }
    }

    /// For each vector, `cells` has those of the band and its negative, by block and channel.
    pub fn convolve(
        &self,
        grid: &Grid,
        table: &[Pack],
        cells: &mut [Vec<[&mut BandCell; 2]>],
        planes: &mut [&mut [Pack]],
    ) {
        let [_, rows, depth] = grid.lattice.size;
        for (cells, planes) in cells.iter().zip(&mut *planes) {
            gather(self, cells, planes);
            for plane in planes.chunks_exact_mut(grid.plane_stride()) {
                let plane = &mut plane[..grid.plane()];
                for (z, line) in plane.chunks_exact_mut(grid.periods[1]).enumerate() {
                    line[if z < depth { rows } else { 0 }..].fill(ZERO);
                }
                self.transform.forward(plane, depth);
            }
        }
        multiply(&self.matrix, table, planes);
        for (cells, planes) in cells.iter_mut().zip(planes) {
            for plane in planes.chunks_exact_mut(grid.plane_stride()) {
                self.transform.backward(&mut plane[..grid.plane()], depth);
            }
            scatter(self, planes, cells);
        }
    }
}

/// A negative band is reflected, so that by reciprocity it needs the same table, transposed.
#[with_simd(gather = Widest)]
#[inline(always)]
fn gather_with<'a, S: Simd>(
    _simd: S,
    layout: &'a Planes,
    cells: &'a [[&mut BandCell; 2]],
    planes: &'a mut [Pack],
) {
    let channels = layout.channels;
    let last = layout.positions[layout.positions.len() - 1];
    let half = planes.len() / 2;
    let stride = half / channels;
    for (block, positions) in layout.positions.chunks(BLOCK).enumerate() {
        for channel in 0..channels {
            let index = block * channels + channel;
            if let Some([positive, negative]) = cells.get(index + CELLS_AHEAD) {
                prefetch(*positive);
                prefetch(*negative);
            }
            let [positive, negative] = &cells[index];
            let plane = &mut planes[channel * stride..];
            for (line, &position) in positions.iter().enumerate() {
                plane[position] = positive[line];
                plane[half + last - position] = reversed(&negative[line]);
            }
        }
    }
}

#[with_simd(scatter = Widest)]
#[inline(always)]
fn scatter_with<'a, S: Simd>(
    _simd: S,
    layout: &'a Planes,
    planes: &'a [Pack],
    cells: &'a mut [[&mut BandCell; 2]],
) {
    let channels = layout.channels;
    let last = layout.positions[layout.positions.len() - 1];
    let half = planes.len() / 2;
    let stride = half / channels;
    for (cells, positions) in cells.chunks_mut(channels).zip(layout.positions.chunks(BLOCK)) {
        for (channel, [positive, negative]) in cells.iter_mut().enumerate() {
            let plane = &planes[channel * stride..];
            for (line, &position) in positions.iter().enumerate() {
                positive[line] = plane[position];
                negative[line] = reversed(&plane[half + last - position]);
            }
        }
    }
}
