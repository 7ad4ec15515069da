//! The product: transform the lines, convolve each band's planes in cache, transform back.
//! The padded grid is never stored.

use num_complex::Complex64;
use rayon::prelude::*;

use super::grid::Grid;
use super::lanes::Pack;
use super::lines::{Cell, Lines, restore, transform};
use super::planes::Planes;
use super::sites::Sites;
use super::table::spectrum;
use crate::numerics::array::{Buffer, Pool};
use crate::numerics::array::{CHUNK, split_lengths};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::Assembler;
use crate::numerics::operator::Operator;

pub struct Convolution {
    grid: Grid,
    sites: Sites,
    lines: Lines,
    planes: Planes,
    table: Buffer<Pack>,
    /// For each product in progress, by block, component and band.
    cells: Pool<Cell>,
    /// Its result, in the order of the sites.
    sorted: Pool<Complex64>,
    /// For each thread: the planes of a band and its negative.
    scratch: Pool<Pack>,
}

impl Convolution {
    pub fn new(assembler: &mut Assembler, tree: &Tree, grid: &Grid) -> Self {
        let (sites, lines, planes) = (Sites::new(grid, tree), Lines::new(grid), Planes::new(grid));
        Self {
            table: spectrum(assembler, tree, grid, &sites, &lines.bands(), &planes.transform),
            cells: Pool::new(grid.blocks() * grid.components() * grid.bands()),
            sorted: Pool::new(tree.len() * grid.functions),
            scratch: Pool::new(2 * grid.components() * grid.plane_stride()),
            grid: grid.clone(),
            sites,
            lines,
            planes,
        }
    }

    fn transform_lines(&self, x: &[Complex64], cells: &mut [Cell]) {
        let (bands, functions) = (self.grid.bands(), self.grid.functions);
        cells.par_chunks_mut(functions * bands).enumerate().for_each(|(group, cells)| {
            for (function, cells) in cells.chunks_mut(bands).enumerate() {
                transform(&self.lines, self.sites.in_group(group), &x[function..], cells);
            }
        });
    }

    fn convolve_planes(&self, cells: &mut [Cell]) {
        let (grid, count) = (&self.grid, cells.len() / self.grid.bands());
        let mut bands: Vec<_> = (0..grid.bands() / 2).map(|_| Vec::with_capacity(count)).collect();
        for cells in cells.chunks_mut(grid.bands()) {
            let (positive, negative) = cells.split_at_mut(bands.len());
            let pairs = positive.iter_mut().zip(negative.iter_mut().rev());
            bands.iter_mut().zip(pairs).for_each(|(band, pair)| band.push(pair.into()));
        }
        let tables = self.table.par_chunks(grid.components().pow(2) * grid.plane());
        let has_room = rayon::current_num_threads() <= grid.pairs_at_once();
        let in_turn = if has_room { 1 } else { bands.len().div_ceil(grid.pairs_at_once()) };
        bands.into_par_iter().zip(tables).with_min_len(in_turn).for_each(|(mut cells, table)| {
            self.scratch.lend(|planes| self.planes.convolve(grid, table, &mut cells, planes));
        });
    }

    fn restore_lines(&self, cells: &mut [Cell], sorted: &mut [Complex64]) {
        let (bands, functions) = (self.grid.bands(), self.grid.functions);
        let sorted = split_lengths(sorted, self.sites.counts().map(|count| count * functions));
        let groups = cells.par_chunks_mut(functions * bands).zip(sorted).enumerate();
        groups.for_each(|(group, (cells, sorted))| {
            let sites = self.sites.in_group(group);
            if !sites.is_empty() {
                for (function, cells) in cells.chunks_mut(bands).enumerate() {
                    restore(&self.lines, sites, cells, &mut sorted[function..]);
                }
            }
        });
    }

    fn unsort(&self, sorted: &[Complex64], y: &mut [Complex64]) {
        let functions = self.grid.functions;
        let chunks = y.par_chunks_mut(CHUNK * functions).zip(self.sites.places.par_chunks(CHUNK));
        chunks.for_each(|(y, places)| {
            if functions == 1 {
                return y
                    .iter_mut()
                    .zip(places)
                    .for_each(|(y, &place)| *y = sorted[place as usize]);
            }
            for (y, &place) in y.chunks_exact_mut(functions).zip(places) {
                y.copy_from_slice(&sorted[place as usize * functions..][..functions]);
            }
        });
    }
}

impl Operator for Convolution {
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        self.cells.lend(|cells| {
            self.transform_lines(x, cells);
            self.convolve_planes(cells);
            self.sorted.lend(|sorted| {
                self.restore_lines(cells, sorted);
                self.unsort(sorted, y);
            });
        });
    }
}
