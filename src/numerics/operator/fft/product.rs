//! The product: transform the lines, convolve each band's planes in cache, transform back.
//! The padded grid is never stored.

use num_complex::Complex64;

use super::band::{BandCells, BandConvolution};
use super::cubes::{Slabs, Turned};
use super::grid::Grid;
use super::lines::{BandCell, Lines, restore, transform};
use super::planes::Planes;
use super::sites::Sites;
use crate::numerics::array::{CHUNK, Pool, by_position, parallel, split_lengths};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::Assembler;
use crate::numerics::operator::product::{Operator, Product};

struct Convolution {
    grid: Grid,
    sites: Sites,
    lines: Lines,
    bands: Box<dyn BandConvolution>,
    /// For each product in progress, by block, channel and band.
    cells: Pool<BandCell>,
    /// Its result, in the order of the sites.
    sorted: Pool<Complex64>,
}

pub fn convolution(assembler: &mut Assembler, tree: &Tree, grid: &Grid) -> Box<dyn Operator> {
    let convolution = Convolution::new(assembler, tree, grid);
    match grid.turn(tree) {
        Some(turn) => Box::new(Turned::new(convolution, turn, grid.functions, tree.len())),
        None => Box::new(convolution),
    }
}

impl Convolution {
    fn new(assembler: &mut Assembler, tree: &Tree, grid: &Grid) -> Self {
        let sites = Sites::new(grid, tree);
        let lines = Lines::new(grid);
        Self {
            bands: if grid.is_cubic {
                Box::new(Slabs::new(assembler, grid.first_shape(tree), grid))
            } else {
                Box::new(Planes::new(assembler, tree, grid, &sites, &lines))
            },
            cells: Pool::new(grid.blocks() * grid.channels() * grid.bands()),
            sorted: Pool::new(tree.len() * grid.unknowns()),
            grid: grid.clone(),
            sites,
            lines,
        }
    }

    fn transform_lines(&self, x: &[Complex64], cells: &mut [BandCell]) {
        let bands = self.grid.bands();
        let unknowns = self.grid.unknowns();
        parallel::for_each_chunk(cells, unknowns * bands, &|group, cells| {
            for (unknown, cells) in cells.chunks_mut(bands).enumerate() {
                transform(&self.lines, self.sites.in_group(group), &x[unknown..], cells);
            }
        });
    }

    fn convolve_planes(&self, vectors: &mut [&mut [BandCell]]) {
        let grid = &self.grid;
        let pairs = grid.bands() / 2;
        // For each pair of bands, each vector's cells.
        let mut bands: Vec<Vec<BandCells>> = by_position(vectors.iter_mut().map(|cells| {
            by_position(cells.chunks_mut(grid.bands()).map(|cells| {
                let (positive, negative) = cells.split_at_mut(pairs);
                positive.iter_mut().zip(negative.iter_mut().rev()).map(Into::into)
            }))
        }));
        let has_room = rayon::current_num_threads() <= grid.pairs_at_once();
        let in_turn = if has_room { 1 } else { pairs.div_ceil(grid.pairs_at_once()) };
        parallel::for_each_chunk(&mut bands, in_turn, &|task, bands| {
            for (band, cells) in (task * in_turn..).zip(bands) {
                self.bands.convolve(grid, band, cells);
            }
        });
    }

    fn restore_lines(&self, cells: &mut [BandCell], sorted: &mut [Complex64]) {
        let bands = self.grid.bands();
        let unknowns = self.grid.unknowns();
        let sorted = split_lengths(sorted, self.sites.counts().map(|count| count * unknowns));
        let groups = cells.chunks_mut(unknowns * bands).zip(sorted).enumerate();
        parallel::for_each(groups, |(group, (cells, sorted))| {
            let sites = self.sites.in_group(group);
            if !sites.is_empty() {
                for (unknown, cells) in cells.chunks_mut(bands).enumerate() {
                    restore(&self.lines, sites, cells, &mut sorted[unknown..]);
                }
            }
        });
    }

    fn unsort(&self, sorted: &[Complex64], y: &mut [Complex64]) {
        let unknowns = self.grid.unknowns();
        parallel::for_each_chunk(y, CHUNK * unknowns, &|index, y| {
            let places = &self.sites.places[index * CHUNK..];
            if unknowns == 1 {
                y.iter_mut().zip(places).for_each(|(y, &place)| *y = sorted[place as usize]);
                return;
            }
            for (y, &place) in y.chunks_exact_mut(unknowns).zip(places) {
                y.copy_from_slice(&sorted[place as usize * unknowns..][..unknowns]);
            }
        });
    }
}

impl Operator for Convolution {
    fn apply_all(&self, products: &mut [Product]) {
        self.cells.lend(products.len(), |cells| {
            let inputs = products.iter().zip(&mut *cells);
            parallel::for_each(inputs, |(product, cells)| self.transform_lines(product.x, cells));
            self.convolve_planes(cells);
            parallel::for_each(products.iter_mut().zip(cells), |(product, cells)| {
                self.sorted.lend(1, |sorted| {
                    self.restore_lines(cells, sorted[0]);
                    self.unsort(sorted[0], product.y);
                });
            });
        });
    }
}
