//! The middle step of a product: the convolution of one band's planes, in cache.

use pulp::{Simd, with_simd};

use super::band::{BandCells, BandConvolution};
use super::grid::{BLOCK, Grid};
use super::lanes::{Pack, Widest, ZERO, reversed};
use super::lines::{BandCell, Lines};
use super::multiply::{MatrixLayout, multiply};
use super::prefetch::prefetch;
use super::sites::Sites;
use super::table::spectrum;
use super::transform::PlaneTransform;
use crate::numerics::array::{Buffer, Pool};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::Assembler;

/// How far ahead cells are prefetched.
const CELLS_AHEAD: usize = 3;

pub struct Planes {
    table: Buffer<Pack>,
    transform: PlaneTransform,
    channels: usize,
    matrix: MatrixLayout,
    /// Where each line is in a plane.
    positions: Vec<usize>,
    /// For each thread and each vector: the planes of a band and its negative.
    scratch: Pool<Pack>,
}

impl Planes {
    pub fn new(
        assembler: &mut Assembler,
        tree: &Tree,
        grid: &Grid,
        sites: &Sites,
        lines: &Lines,
    ) -> Self {
        let rows = grid.lattice.size[1];
        let [_, row, depth] = grid.periods;
        let positions = (0..grid.lines()).map(|line| line / rows * row + line % rows);
        let transform = PlaneTransform::new(row, depth);
        Self {
            table: spectrum(assembler, tree, grid, sites, &lines.bands(), &transform),
            transform,
            scratch: Pool::new(grid.band_scratch()),
            channels: grid.channels(),
            matrix: MatrixLayout::new(grid),
            positions: positions.collect(),
        }
    }

    fn convolve_in(
        &self,
        grid: &Grid,
        table: &[Pack],
        cells: &mut [BandCells],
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

impl BandConvolution for Planes {
    fn convolve(&self, grid: &Grid, band: usize, vectors: &mut [BandCells]) {
        let length = grid.entries() * grid.plane();
        let table = &self.table[band * length..][..length];
        self.scratch.lend(vectors.len(), |planes| self.convolve_in(grid, table, vectors, planes));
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
