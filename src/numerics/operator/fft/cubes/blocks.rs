//! The entries of H at every step between two cubes, from those at the steps with x ≥ y ≥ z ≥ 0.

use num_complex::Complex64;

use super::entries::{Entries, IMAGES};
use crate::numerics::array::{Buffer, parallel};
use crate::numerics::geometry::{Matrix, Shape, Similarity};
use crate::numerics::integration::{Assembler, Pairs};
use crate::numerics::operator::fft::grid::Grid;

/// Entries that are assembled at a time.
const BATCH: usize = 1 << 18;
const TASKS_PER_BATCH: usize = 16;

pub struct CubeBlocks {
    /// For each step.
    entries: usize,
    values: Buffer<Complex64>,
    /// The lattice's second size.
    rows: usize,
    /// For each x and y, the number of the step (x, y, 0).
    starts: Vec<usize>,
    /// For each image.
    signs: Vec<Vec<f64>>,
    /// For each order of the axes, by its first two.
    permutations: [[Vec<usize>; 3]; 3],
}

impl CubeBlocks {
    /// The lattice's sizes must not increase.
    pub fn new(assembler: &mut Assembler, cube: &Shape, grid: &Grid, entries: &Entries) -> Self {
        let lattice = &grid.lattice;
        let [length, rows, depth] = lattice.size;
        let mut offsets = Vec::new();
        let mut starts = vec![0; length * rows];
        for (x, y) in (0..length).flat_map(|x| (0..rows.min(x + 1)).map(move |y| (x, y))) {
            starts[x * rows + y] = offsets.len();
            let offset = |z: usize| {
                cube.map.rotation.tr_mul(&lattice.offset([0, 0], [x, y, z].map(|n| n as i64)))
            };
            offsets.extend((0..depth.min(y + 1)).map(offset));
        }

        let source = |pair: [usize; 2]| (grid.entry(pair), entries.sign(pair[1], IMAGES - 1));
        let sources: Vec<(usize, f64)> = entries.channels().map(source).collect();
        let shapes =
            [Shape { map: Similarity::linear(cube.map.ratio, Matrix::identity()), ..*cube }; 2];
        let at_once = BATCH.div_ceil(grid.entries());
        let mut values = Buffer::zeros(offsets.len() * sources.len());
        for (offsets, values) in
            offsets.chunks(at_once).zip(values.chunks_mut(at_once * sources.len()))
        {
            let blocks = assembler.blocks_of_parts(&[Pairs { shapes, offsets: offsets.to_vec() }]);
            let steps = at_once.div_ceil(TASKS_PER_BATCH);
            parallel::for_each_short_chunk(values, sources.len(), steps, |step, values| {
                let block = &blocks[0][step * grid.entries()..];
                for (value, &(place, sign)) in values.iter_mut().zip(&sources) {
                    *value = sign * block[place];
                }
            });
        }

        let permutation = |first: usize, second: usize| {
            let is_order = first != second && first.max(second) < lattice.dimension;
            if is_order {
                entries.permuted([first, second, 3 - first - second])
            } else {
                Vec::new()
            }
        };
        Self {
            entries: sources.len(),
            values,
            rows,
            starts,
            signs: (0..IMAGES).map(|image| entries.signs(image)).collect(),
            permutations: [0, 1, 2].map(|first| [0, 1, 2].map(|second| permutation(first, second))),
        }
    }

    /// A step is the first site minus the second.
    #[inline(always)]
    pub fn at(&self, step: [i64; 3]) -> impl Iterator<Item = Complex64> {
        // The axes, from the longest part of the step to the shortest.
        let mut order = [0, 1, 2];
        for i in [0, 1, 0] {
            if step[order[i]].abs() < step[order[i + 1]].abs() {
                order.swap(i, i + 1);
            }
        }
        let [x, y, z] = order.map(|axis| step[axis].unsigned_abs() as usize);
        let values = &self.values[(self.starts[x * self.rows + y] + z) * self.entries..];
        let image: usize = (0..3).map(|axis| usize::from(step[axis] < 0) << axis).sum();
        let places = self.permutations[order[0]][order[1]].iter();
        places.zip(&self.signs[image]).map(|(&place, sign)| sign * values[place])
    }
}
