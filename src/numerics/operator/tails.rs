//! The field of the *tails*: the terms of a cut cell's density whose degree exceeds the mesh's.
//!
//! A density that is cut off at the mesh's degree p jumps on the faces of its cell, where the true
//! one does not. Two derivatives of Φ turn those false charges into a field of size 1, which the tail
//! takes away again. Its field falls as r^−(n + p + 1), so only the cells round it get that field.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::cell_tree::CellTree;
use super::tail_blocks::{tail_blocks, tail_steps};
use crate::numerics::array::{parallel, zeros};
use crate::numerics::geometry::Mesh;
use crate::numerics::integration::GalerkinRule;

const CELLS_PER_TASK: usize = 128;

/// For each element, the tail of each component in turn. It is empty unless the element is cut, and
/// so is the whole list if the mesh has no tails.
pub type Tails = Vec<Vec<Complex64>>;

pub struct TailField {
    cells: CellTree,
    /// From a cell to those whose tails act on it.
    steps: Vec<[isize; 3]>,
    /// For each depth and each step, from the tail to the cell's unknowns.
    blocks: Vec<Vec<DMatrix<f64>>>,
    /// The factor of each component, on both sides of those real blocks.
    phases: Vec<Complex64>,
    /// The functions of the mesh, and the further ones of a tail.
    head: Range<usize>,
    tail: Range<usize>,
}

impl TailField {
    /// `rule` is that of the density, and the mesh has the first few of its `functions`. `None` unless
    /// the mesh is on a grid.
    pub fn new(mesh: &Mesh, rule: &GalerkinRule, functions: usize) -> Option<Self> {
        let cells = CellTree::new(&mesh.tree, Arc::new(mesh.patches()?), rule);
        Some(Self {
            steps: tail_steps(rule.dimension()),
            blocks: cells.shapes.iter().map(|cell| tail_blocks(rule, functions, cell)).collect(),
            phases: (0..rule.components()).map(|i| rule.kernel.phase(i).conj()).collect(),
            head: 0..functions,
            tail: functions..rule.functions(),
            cells,
        })
    }

    /// Adds the field of the `tails`. Split cells get tails from the whole density, whose first terms
    /// are the `heads`.
    pub fn add(&self, heads: &[Complex64], mut tails: Tails, y: &mut [Complex64]) {
        let Self { cells, head, tail, .. } = self;
        let shape = [self.phases.len(), head.len()];
        let length = shape[0] * shape[1];
        let heads = cells.gathered(heads, shape);
        tails.resize(cells.places.len(), vec![Complex64::ZERO; shape[0] * tail.len()]);
        for link in &cells.links {
            let Ok([child, parent]) = tails.get_disjoint_mut([link.child, link.parent]) else {
                continue;
            };
            let child_head = &heads[link.child * length..][..length];
            cells.add_projection(link, [tail.clone(), head.clone()], child_head, parent);
            cells.add_projection(link, [tail.clone(), tail.clone()], child, parent);
        }
        let fields = self.between_neighbours(&|slot| &tails[slot], false);
        cells.add_spread(fields, shape, y);
    }

    /// The transpose of [`Self::add`]: adds to the `heads`, and gives every element a tail.
    pub fn transposed(&self, x: &[Complex64], heads: &mut [Complex64]) -> Tails {
        let Self { cells, head, tail, .. } = self;
        let shape = [self.phases.len(), head.len()];
        let length = shape[0] * shape[1];
        let x = cells.gathered(x, shape);
        let tails = self.between_neighbours(&|slot| &x[slot * length..][..length], true);
        let mut tails: Tails = tails.chunks(shape[0] * tail.len()).map(Vec::from).collect();
        let mut from_tails = zeros(x.len());
        for link in cells.links.iter().rev() {
            let Ok([child, parent]) = tails.get_disjoint_mut([link.child, link.parent]) else {
                continue;
            };
            let child_head = &mut from_tails[link.child * length..][..length];
            cells.add_restriction(link, [tail.clone(), head.clone()], parent, child_head);
            cells.add_restriction(link, [tail.clone(), tail.clone()], parent, child);
        }
        cells.add_spread(from_tails, shape, heads);
        tails
    }

    /// For each slot, the sum of the blocks times what its neighbours have, which may be nothing.
    fn between_neighbours<'a>(
        &self,
        values: &(dyn Fn(usize) -> &'a [Complex64] + Sync),
        is_transposed: bool,
    ) -> Vec<Complex64> {
        let (cells, components) = (&self.cells, self.phases.len());
        let [heads, tails] = [&self.head, &self.tail].map(|functions| components * functions.len());
        let [rows, columns] = if is_transposed { [tails, heads] } else { [heads, tails] };
        let mut sums = zeros(cells.places.len() * rows);
        parallel::for_each_chunk(&mut sums, CELLS_PER_TASK * rows, &|task, sums| {
            let (mut targets, mut inputs, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
            let places = &cells.places[task * CELLS_PER_TASK..][..sums.len() / rows];
            for (depth, blocks) in self.blocks.iter().enumerate() {
                let is_deep =
                    |(_, place): &(usize, &[usize; 2])| cells.patches.all[place[0]].depth == depth;
                let near = |(index, &place)| (index, cells.neighbourhood(place));
                let neighbourhoods: Vec<_> =
                    places.iter().enumerate().filter(is_deep).map(near).collect();
                for (step, block) in self.steps.iter().zip(blocks) {
                    let step = if is_transposed { step.map(|x| -x) } else { *step };
                    targets.clear();
                    inputs.clear();
                    for (index, neighbour) in &neighbourhoods {
                        let values = neighbour(step).map_or(&[][..], values);
                        targets.extend(values.first().map(|_| *index));
                        self.push_parts(values, &mut inputs);
                    }
                    let block = MatRef::from_column_major_slice(block.as_slice(), heads, tails);
                    outputs.resize(2 * targets.len() * rows, 0.0);
                    matmul(
                        MatMut::from_column_major_slice_mut(&mut outputs, rows, 2 * targets.len()),
                        Accum::Replace,
                        if is_transposed { block.transpose() } else { block },
                        MatRef::from_column_major_slice(&inputs, columns, 2 * targets.len()),
                        1.0,
                        Par::Seq,
                    );
                    for (target, parts) in targets.iter().zip(outputs.chunks(2 * rows)) {
                        let terms = parts
                            .iter()
                            .zip(&parts[rows..])
                            .map(|(&re, &im)| Complex64::new(re, im));
                        sums[target * rows..]
                            .iter_mut()
                            .zip(terms)
                            .for_each(|(sum, term)| *sum += term);
                    }
                }
            }
            for (run, phase) in sums.chunks_mut(rows / components).zip(self.phases.iter().cycle()) {
                run.iter_mut().for_each(|sum| *sum *= phase);
            }
        });
        sums
    }

    /// The real parts of some values in their phases, and then the imaginary parts.
    fn push_parts(&self, values: &[Complex64], parts: &mut Vec<f64>) {
        let runs = || values.chunks((values.len() / self.phases.len()).max(1)).zip(&self.phases);
        runs().for_each(|(run, phase)| parts.extend(run.iter().map(|x| (phase * x).re)));
        runs().for_each(|(run, phase)| parts.extend(run.iter().map(|x| (phase * x).im)));
    }
}
