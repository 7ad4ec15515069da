//! The entries of k²G on a lattice, by the step between their sites, in single precision.
//!
//! The table reaches beyond the lattice, and reciprocity halves it. Components that are a
//! derivative of the first are multiplied by i, so that each entry is a real operator on Φ.

use num_complex::{Complex32, Complex64};

use super::grid::Grid;
use super::sites::Sites;
use super::steps::Steps;
use crate::numerics::array::{Buffer, parallel, single};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::Assembler;
use crate::numerics::watch;

/// Entries that are assembled at a time.
const BATCH: usize = 1 << 20;

pub struct OffsetTable {
    channels: usize,
    /// For each step.
    entries: usize,
    /// Where among them each pair of channels is: by rows, and then again by columns.
    places: Vec<u32>,
    strides: [i64; 3],
    values: Buffer<Complex32>,
    /// The classes and the steps at which two elements would overlap. Their entries mean nothing.
    pub overlaps: Vec<([usize; 2], [i64; 3])>,
}

/// The sites along each axis of a box that holds every step.
fn extents(grid: &Grid, margin: [i64; 3]) -> [i64; 3] {
    std::array::from_fn(|axis| 2 * (grid.lattice.size[axis] as i64 + margin[axis]) - 1)
}

impl OffsetTable {
    /// Those in a table that reaches `margin` sites beyond the lattice.
    pub fn steps(grid: &Grid, margin: [i64; 3]) -> usize {
        (extents(grid, margin).iter().product::<i64>() as usize).div_ceil(2)
    }

    pub fn new(assembler: &mut Assembler, tree: &Tree, grid: &Grid, margin: [i64; 3]) -> Self {
        let extents = extents(grid, margin);
        let strides = [1, extents[0], extents[0] * extents[1]];
        let middle = extents.iter().product::<i64>() / 2;
        let step = |index: usize| -> [i64; 3] {
            let index = middle + index as i64;
            std::array::from_fn(|axis| index / strides[axis] % extents[axis] - extents[axis] / 2)
        };
        let between = Steps::new(tree, grid, &Sites::new(grid, tree));
        let entries = grid.entries();
        let at_once = BATCH.div_ceil(entries);
        let mut values = Buffer::zeros(Self::steps(grid, margin) * entries);
        for (batch, values) in values.chunks_mut(at_once * entries).enumerate() {
            watch::checkpoint();
            let steps: Vec<_> =
                (batch * at_once..).take(values.len() / entries).map(step).collect();
            let blocks = assembler.blocks_of_parts(&between.pairs(&steps));
            arrange(grid, assembler.rule.phi.wavenumber, &blocks, values);
        }
        let channels = grid.channels();
        let pairs = || (0..channels).flat_map(|row| (0..channels).map(move |column| [row, column]));
        let pairs = pairs().chain(pairs().map(|[row, column]| [column, row]));
        let places = pairs.map(|pair| grid.entry(pair) as u32).collect();
        Self { channels, entries, places, strides, values, overlaps: between.overlaps() }
    }

    /// A number for a site. The difference of two is that of the step between them.
    pub fn position(&self, site: [i64; 3]) -> i64 {
        site[0] + site[1] * self.strides[1] + site[2] * self.strides[2]
    }

    /// Between two unknowns, each a position and a channel. It is symmetric to the bit.
    #[inline]
    pub fn entry(&self, first: (i64, usize), second: (i64, usize)) -> Complex32 {
        let (row, column) = if first >= second { (first, second) } else { (second, first) };
        let place = self.places[row.1 * self.channels + column.1] as usize;
        self.values[(row.0 - column.0) as usize * self.entries + place]
    }

    /// From one unknown to another at another site, and to each later channel there.
    #[inline(always)]
    pub fn entries_from(
        &self,
        first: (i64, usize),
        second: (i64, usize),
    ) -> impl Iterator<Item = Complex32> {
        let step = first.0 - second.0;
        let values = &self.values[step.unsigned_abs() as usize * self.entries..];
        let row = first.1 + if step < 0 { self.channels } else { 0 };
        let places = &self.places[row * self.channels..][second.1..self.channels];
        places.iter().map(|&place| values[place as usize])
    }
}

/// From the blocks of each pair of classes to the entries of each step.
fn arrange(grid: &Grid, wavenumber: f64, blocks: &[Vec<Complex64>], values: &mut [Complex32]) {
    let classes = grid.lattice.classes.len();
    let Grid { kernel, functions, .. } = grid;
    let factors: Vec<Complex64> =
        (0..kernel.parts.len()).map(|part| wavenumber.powi(2) * kernel.part_phase(part)).collect();
    let block = factors.len() * functions * functions;
    let at_once = (BATCH / 64).div_ceil(block);
    parallel::for_each_short_chunk(values, grid.entries(), at_once, |step, values| {
        for (group, blocks) in blocks.iter().enumerate() {
            let rows = blocks[step * block..][..block].chunks_exact(factors.len() * functions);
            for (function, row) in rows.enumerate() {
                let start = grid.entry_at([group / classes, group % classes], [function, 0], 0);
                let runs = values[start..].chunks_mut(*functions).zip(row.chunks(*functions));
                for ((values, run), factor) in runs.zip(&factors) {
                    values.iter_mut().zip(run).for_each(|(to, from)| *to = single(factor * from));
                }
            }
        }
    });
}
