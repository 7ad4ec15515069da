//! The product: transform the lines, convolve a few planes at a time in cache, transform back.
//! The padded grid is never stored.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;
use rayon::prelude::*;

use super::grid::{BLOCK, Grid, stride};
use super::plane::{Plans, Scratch};
use super::prefetch::{prefetch, prefetch_after};
use super::sites::Sites;
use super::spectrum::multiply;
use super::table::spectrum;
use crate::geometry::Tree;
use crate::quadrature::Assembler;
use crate::solver::Operator;
use crate::solver::buffer::Buffer;
use crate::solver::vectors::{CHUNK, split_lengths};

/// Entries of the planes that are convolved together: a part of a core's cache.
const IN_CACHE: usize = 1 << 14;

/// How far ahead memory is prefetched.
const SITES_AHEAD: usize = 96;
const BLOCKS_AHEAD: usize = 2;

/// One frequency of one component, on the lines of a block.
type Cell = [Complex64; BLOCK];

pub struct Convolution {
    grid: Grid,
    sites: Sites,
    plans: Plans,
    table: Buffer<Complex64>,
    /// Kept between products; solves that run side by side each take one.
    workspaces: Mutex<Vec<Workspace>>,
}

struct Workspace {
    /// By block, frequency, its sign, and component.
    cells: Buffer<Complex64>,
    /// The result, in the order of the sites.
    sorted: Buffer<Complex64>,
}

impl Convolution {
    pub fn new(assembler: &mut Assembler, tree: &Tree, grid: &Grid) -> Self {
        let (sites, plans) = (Sites::new(grid, tree), Plans::new(grid));
        let table = spectrum(assembler, tree, grid, &sites, &plans);
        Self { grid: grid.clone(), sites, plans, table, workspaces: Mutex::default() }
    }

    fn buffers(&self, length: usize) -> (Buffer<Complex64>, Scratch) {
        (Buffer::zeros(length), self.plans.scratch())
    }

    fn transform_lines(
        &self,
        block: usize,
        x: &[Complex64],
        cells: &mut [Cell],
        (lines, scratch): &mut (Buffer<Complex64>, Scratch),
    ) {
        let (functions, components, period) =
            (self.grid.functions, self.grid.components(), self.grid.periods[0]);
        let (lines, stride) = (&mut **lines, self.grid.line_stride());
        for component in 0..components {
            lines.fill(Complex64::ZERO);
            let x = &x[component % functions..];
            let sites = self.sites.of(block, component / functions);
            for (index, site) in sites.iter().enumerate() {
                if let Some(later) = sites.get(index + SITES_AHEAD) {
                    prefetch(&x[later.element as usize * functions..][..1]);
                }
                lines[site.position as usize] = x[site.element as usize * functions];
            }
            for line in lines.chunks_exact_mut(stride) {
                self.plans.axes[0][0].process_with_scratch(&mut line[..period], &mut scratch.fft);
            }
            let spectra: [_; BLOCK] = std::array::from_fn(|i| &lines[i * stride..][..period]);
            for (frequency, cells) in cells.chunks_exact_mut(2 * components).enumerate() {
                for (sign, column) in self.columns(frequency).into_iter().enumerate() {
                    cells[sign * components + component] = spectra.map(|line| line[column]);
                }
            }
        }
    }

    /// Where a frequency and its negative are in a transformed line.
    fn columns(&self, frequency: usize) -> [usize; 2] {
        [frequency, if frequency == 0 { 0 } else { self.grid.periods[0] - frequency }]
    }

    fn restore_lines(
        &self,
        block: usize,
        cells: &[Cell],
        sorted: &mut [Complex64],
        (lines, scratch): &mut (Buffer<Complex64>, Scratch),
    ) {
        let (functions, components, period) =
            (self.grid.functions, self.grid.components(), self.grid.periods[0]);
        let (lines, stride) = (&mut **lines, self.grid.line_stride());
        let counts = (0..self.grid.lattice.classes.len())
            .map(|class| self.sites.of(block, class).len() * functions);
        for (class, sorted) in split_lengths(sorted, counts).into_iter().enumerate() {
            for function in 0..functions {
                let component = class * functions + function;
                for (frequency, cells) in cells.chunks_exact(2 * components).enumerate() {
                    for (sign, column) in self.columns(frequency).into_iter().enumerate() {
                        let (cell, column) =
                            (&cells[sign * components + component], &mut lines[column..]);
                        prefetch_after(cell);
                        (0..BLOCK).for_each(|i| column[i * stride] = cell[i]);
                    }
                }
                for line in lines.chunks_exact_mut(stride) {
                    self.plans.axes[0][1]
                        .process_with_scratch(&mut line[..period], &mut scratch.fft);
                }
                for (site, values) in
                    self.sites.of(block, class).iter().zip(sorted.chunks_exact_mut(functions))
                {
                    values[function] = lines[site.position as usize];
                }
            }
        }
    }

    /// Convolves the planes of a few frequencies and their negatives. `blocks` holds their cells.
    fn convolve(
        &self,
        table: &[Complex64],
        blocks: &mut [&mut [Cell]],
        (buffer, scratch): &mut (Buffer<Complex64>, Scratch),
    ) {
        let (components, plane, [_, _, depth]) =
            (self.grid.components(), self.grid.plane(), self.grid.lattice.size);
        let stride = stride(plane);
        let planes = &mut buffer[..blocks[0].len() * stride];
        self.gather(blocks, planes);
        let tables = table.chunks(components * components * plane);
        for (planes, table) in planes.chunks_exact_mut(2 * components * stride).zip(tables) {
            // A negative frequency is transformed the other way, which reverses its plane. By
            // reciprocity it then needs the same table, transposed.
            for (index, padded) in planes.chunks_exact_mut(stride).enumerate() {
                let rows = padded.chunks_exact_mut(self.grid.periods[1]).take(depth);
                rows.for_each(|row| row[self.grid.lattice.size[1]..].fill(Complex64::ZERO));
                self.plans.to_spectrum(index / components, &mut padded[..plane], depth, scratch);
            }
            multiply(components, table, planes);
            for (index, padded) in planes.chunks_exact_mut(stride).enumerate() {
                self.plans.to_sites(index / components, &mut padded[..plane], depth, scratch);
            }
        }
        self.scatter(planes, blocks);
    }

    /// Where the lines of a block are in a plane; those past the last are `None`.
    fn positions(&self, block: usize) -> [Option<usize>; BLOCK] {
        let rows = self.grid.lattice.size[1];
        std::array::from_fn(|i| {
            let line = block * BLOCK + i;
            (line < self.grid.lines()).then(|| line / rows * self.grid.periods[1] + line % rows)
        })
    }

    /// The same, if they are side by side.
    fn run(&self, block: usize) -> Option<usize> {
        let (rows, line) = (self.grid.lattice.size[1], (block * BLOCK) as u32);
        let (z, y) = ((line / rows as u32) as usize, (line % rows as u32) as usize);
        (y + BLOCK <= rows).then_some(z * self.grid.periods[1] + y)
    }

    fn gather(&self, blocks: &[&mut [Cell]], planes: &mut [Complex64]) {
        let size = stride(self.grid.plane());
        for (block, cells) in blocks.iter().enumerate() {
            if let Some(later) = blocks.get(block + BLOCKS_AHEAD) {
                prefetch(later);
            }
            let pairs = planes.chunks_exact_mut(size).zip(cells.iter());
            if let Some(start) = self.run(block) {
                pairs.for_each(|(plane, cell)| plane[start..][..BLOCK].copy_from_slice(cell));
            } else {
                let positions = self.positions(block);
                pairs.for_each(|(plane, cell)| {
                    positions.iter().flatten().zip(cell).for_each(|(&i, value)| plane[i] = *value)
                });
            }
        }
    }

    fn scatter(&self, planes: &[Complex64], blocks: &mut [&mut [Cell]]) {
        for (block, cells) in blocks.iter_mut().enumerate() {
            let pairs = planes.chunks_exact(stride(self.grid.plane())).zip(cells.iter_mut());
            if let Some(start) = self.run(block) {
                pairs.for_each(|(plane, cell)| cell.copy_from_slice(&plane[start..][..BLOCK]));
            } else {
                let positions = self.positions(block);
                pairs.for_each(|(plane, cell)| {
                    positions.iter().flatten().zip(cell).for_each(|(&i, value)| *value = plane[i])
                });
            }
        }
    }

    fn apply_with(&self, x: &[Complex64], y: &mut [Complex64], workspace: &mut Workspace) {
        let grid = &self.grid;
        let (components, functions) = (grid.components(), grid.functions);
        let (cells, per_block) =
            (workspace.cells.as_chunks_mut().0, 2 * grid.frequencies() * components);
        let line_buffers = || self.buffers(BLOCK * grid.line_stride());
        (cells.par_chunks_mut(per_block).enumerate())
            .for_each_init(line_buffers, |buffers, (block, cells)| {
                self.transform_lines(block, x, cells, buffers)
            });

        let per_frequency = 2 * components * stride(grid.plane());
        let together = (IN_CACHE / per_frequency).clamp(1, grid.frequencies());
        let mut tasks: Vec<Vec<&mut [Cell]>> = (0..grid.frequencies().div_ceil(together))
            .map(|_| Vec::with_capacity(grid.blocks()))
            .collect();
        for block in cells.chunks_mut(per_block) {
            tasks
                .iter_mut()
                .zip(block.chunks_mut(2 * together * components))
                .for_each(|(task, part)| task.push(part));
        }
        (tasks
            .into_par_iter()
            .zip(self.table.par_chunks(together * components * components * grid.plane())))
        .for_each_init(
            || self.buffers(together * per_frequency),
            |buffers, (mut blocks, table)| self.convolve(table, &mut blocks, buffers),
        );

        let sorted = split_lengths(
            &mut workspace.sorted,
            (0..grid.blocks()).map(|block| self.sites.in_block(block) * functions),
        );
        (cells.par_chunks(per_block).zip(sorted).enumerate())
            .for_each_init(line_buffers, |buffers, (block, (cells, sorted))| {
                self.restore_lines(block, cells, sorted, buffers)
            });

        let sorted = &*workspace.sorted;
        y.par_chunks_mut(CHUNK * functions).zip(self.sites.places.par_chunks(CHUNK)).for_each(
            |(y, places)| {
                if functions == 1 {
                    return y
                        .iter_mut()
                        .zip(places)
                        .for_each(|(y, &place)| *y = sorted[place as usize]);
                }
                for (y, &place) in y.chunks_exact_mut(functions).zip(places) {
                    y.copy_from_slice(&sorted[place as usize * functions..][..functions]);
                }
            },
        );
    }
}

impl Operator for Convolution {
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let workspaces = || self.workspaces.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = workspaces().pop();
        let new = || Workspace {
            cells: Buffer::zeros(self.grid.work_entries() as usize),
            sorted: Buffer::zeros(x.len()),
        };
        let mut workspace = kept.unwrap_or_else(new);
        self.apply_with(x, y, &mut workspace);
        workspaces().push(workspace);
    }
}
