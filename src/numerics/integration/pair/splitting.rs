//! The means of kernel(x, y) φ_a(x) φ_b(y) over pairs of pieces.
//!
//! A pair that is too near for a Taylor series is split into pairs of children, so that its block
//! is B = Σ pᵢ pⱼ Cᵢ Bᵢⱼ Cⱼᵀ, where Cᵢ restricts polynomials to child i. This extends the paper's
//! splitting of singular integrals from constants to polynomials. Each type of pair is integrated
//! once at each size, and a tile has few types. So the work for a singular integral grows only in
//! proportion to the number of digits that are wanted.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::moment_tables::MomentTables;
use super::series::PairSeries;
use crate::numerics::array::{
    ProductScratch, add_triple_product, mix_rows, parallel, sorted_indices, zeros,
};
use crate::numerics::geometry::{
    Edge, Matrix, PairType, PairTypes, Shape, Similarity, Tile, Vector, View,
};
use crate::numerics::integration::kernel::{Kernel, KernelMatrix};
use crate::numerics::integration::piece::{Piece, Pieces};
use crate::numerics::watch;

/// Where two parts of a union touch, the types need not repeat. Splitting stops at this many.
pub const MOST_NEAR_TYPES: usize = 1_000_000;
/// Pairs whose centres are closer than this many times the sum of their radii count as near.
const NEAR: f64 = 2.0;
/// The entries of blocks that are worth a task of their own.
const ENTRIES_PER_TASK: usize = 2000;

/// Pairs of two shapes. Each offset is from the first one's barycentre to the second's.
#[derive(Clone, Debug)]
pub struct Pairs {
    pub shapes: [Shape; 2],
    pub offsets: Vec<Vector>,
}

/// Gives the block of some pairs of elements, or of their pieces, so that they need not be split.
pub type ClosedForm =
    Box<dyn FnMut([&Piece; 2], &PairType) -> Option<Vec<Complex64>> + Send + Sync>;

/// A type of pair at one size.
struct SizedType {
    pair_type: usize,
    /// The list of blocks that holds its block, and the range in that list.
    block: (usize, Range<usize>),
    /// The estimated error in its means, from any descendants that could not be split further.
    error: f64,
}

/// The sized types of one pair of pieces, by what is left to do for them.
struct Generation {
    pieces: [usize; 2],
    apart: Vec<usize>,
    split: Vec<usize>,
}

#[derive(Default)]
struct EdgeScratch {
    turned: Vec<Complex64>,
    product: ProductScratch,
}

pub struct PairIntegrals {
    pub pieces: Pieces,
    kernel: Kernel,
    matrix: Arc<KernelMatrix>,
    /// For each tile and each of its views, the [`parts_rotation`] of the kernel.
    turns: Vec<Vec<Option<DMatrix<f64>>>>,
    closed_form: Option<ClosedForm>,
    types: PairTypes,
    /// How many types came from splitting near pairs. Others are split only to resolve the wave.
    near_types: usize,
    tables: MomentTables,
    sized: Vec<SizedType>,
    /// The blocks of the sized types, in the batches in which they were computed.
    blocks: Vec<Vec<Complex64>>,
    /// The index in `sized`, by the first piece and the type.
    sized_ids: FxHashMap<(usize, usize), usize>,
    /// The sized types not yet examined, by the sum of the radii (as bits) and the two pieces.
    pending: BTreeMap<(u64, [usize; 2]), Vec<usize>>,
    /// The largest error left in any mean, times the root of the two pieces' volume ratios.
    pub error: f64,
}

/// The matrix by which a rotation mixes the kernel's parts; `None` if it leaves them as they are.
fn parts_rotation(matrix: &KernelMatrix, rotation: &Matrix) -> Option<DMatrix<f64>> {
    let turn = (matrix.order() > 0).then(|| matrix.parts_turned_by(rotation))?;
    (!turn.is_identity(0.0)).then_some(turn)
}

impl PairIntegrals {
    pub fn new(
        kernel: Kernel,
        matrix: Arc<KernelMatrix>,
        pieces: Pieces,
        closed_form: Option<ClosedForm>,
    ) -> Self {
        let tiles: Vec<_> = pieces.integrators.iter().map(|each| each.tile.clone()).collect();
        let turns = |tile: &Arc<Tile>| {
            let maps = std::iter::once(None).chain(tile.child_views().map(|view| view.map));
            let symmetries = 0..tile.symmetries.len() as u16;
            maps.flat_map(|map| symmetries.clone().map(move |symmetry| View { map, symmetry }))
                .map(|view| parts_rotation(&matrix, &tile.view(view).rotation))
                .collect()
        };
        Self {
            turns: tiles.iter().map(turns).collect(),
            types: PairTypes::new(tiles),
            near_types: 0,
            pieces,
            kernel,
            matrix,
            closed_form,
            tables: MomentTables::default(),
            sized: Vec::new(),
            blocks: Vec::new(),
            sized_ids: FxHashMap::default(),
            pending: BTreeMap::new(),
            error: 0.0,
        }
    }

    /// For each group, the blocks of its pairs one after another. They are laid out as
    /// [`PairSeries`] says, but the kernel's parts are along the axes of space.
    pub fn means(&mut self, groups: &[Pairs]) -> Vec<Vec<Complex64>> {
        // 1. Sum the series wherever it reaches, and note the types of the other pairs.
        let mut near = Vec::new();
        let mut results = Vec::with_capacity(groups.len());
        for (index, group) in groups.iter().enumerate() {
            let [first, second] = group.shapes;
            let ids = group.shapes.map(|shape| self.pieces.of_shape(&shape));
            let series = PairSeries::new(self.kernel, &self.matrix, &self.pieces, ids);
            let to_first = first.map.rotation.transpose();
            let rotation = to_first * second.map.rotation;
            let (means, unreached) =
                series.means(&mut self.tables, rotation, &group.offsets, &to_first);
            results.push(means);
            for pair in unreached {
                let map =
                    first.map.inverse() * Similarity { shift: group.offsets[pair], ..second.map };
                let edge = self.types.classify(&PairType { tiles: [first.tile, second.tile], map });
                self.request(ids, edge.target);
                near.push((index, pair, ids, edge));
            }
        }
        // 2. Split those types from the largest down, and sum them from the smallest up.
        let generations = self.explore();
        generations.into_iter().rev().for_each(|generation| self.evaluate(generation));
        // 3. Each near pair is one of them, seen through two symmetries.
        let mut scratch = EdgeScratch::default();
        for (index, pair, ids, edge) in near {
            let size = results[index].len() / groups[index].offsets.len();
            let block = &mut results[index][pair * size..][..size];
            let error = self.add_child(ids, &edge, block, &mut scratch);
            let ratios = self.pieces[ids[0]].ratio * self.pieces[ids[1]].ratio;
            let dimension = self.pieces.monomials().dimension() as f64;
            self.error = self.error.max(error * ratios.powf(dimension / 2.0));
        }
        groups.iter().zip(&mut results).for_each(|(group, means)| self.turn_to_axes(group, means));
        results
    }

    fn turn_to_axes(&self, group: &Pairs, means: &mut [Complex64]) {
        let Some(turn) = parts_rotation(&self.matrix, &group.shapes[0].map.rotation) else {
            return;
        };
        let width = self.pieces[self.pieces.of_shape(&group.shapes[1])].functions;
        let row = turn.nrows() * width;
        let tasks = means.chunks_mut(ENTRIES_PER_TASK.next_multiple_of(row));
        parallel::for_each_with(tasks, |EdgeScratch { turned, product }: &mut _, rows| {
            turned.resize(rows.len(), Complex64::ZERO);
            mix_rows(&turn, width, rows, turned, product);
            rows.copy_from_slice(turned);
        });
    }

    /// Queues a type at the size of these pieces, unless it is known already.
    fn request(&mut self, pieces: [usize; 2], pair_type: usize) {
        self.sized_ids.entry((pieces[0], pair_type)).or_insert_with(|| {
            let size = self.pieces[pieces[0]].radius + self.pieces[pieces[1]].radius;
            self.pending.entry((size.to_bits(), pieces)).or_default().push(self.sized.len());
            self.sized.push(SizedType { pair_type, block: (0, 0..0), error: 0.0 });
            self.sized.len() - 1
        });
    }

    /// Decides each pending type and those that it leads to, the largest first.
    fn explore(&mut self) -> Vec<Generation> {
        let mut generations = Vec::new();
        while let Some(((_, pieces), pending)) = self.pending.pop_last() {
            let generation = self.decide(pieces, pending);
            for &id in &generation.split {
                for index in 0..self.types.edges(self.sized[id].pair_type).len() {
                    let edge = self.types.edges(self.sized[id].pair_type)[index];
                    let children = [0, 1].map(|i| self.pieces.viewed(pieces[i], edge.views[i]));
                    self.request(children, edge.target);
                }
            }
            generations.push(generation);
        }
        generations
    }

    /// Each type has a closed form, is apart, is split, or else is given a rough value.
    fn decide(&mut self, ids: [usize; 2], pending: Vec<usize>) -> Generation {
        let series = PairSeries::new(self.kernel, &self.matrix, &self.pieces, ids);
        let pieces @ [first, second] = ids.map(|id| &self.pieces[id]);
        let are_points = first.is_point() && second.is_point();
        let mut closed_form =
            self.closed_form.as_mut().filter(|_| !first.is_coarse && !second.is_coarse);
        let mut generation = Generation { pieces: ids, apart: Vec::new(), split: Vec::new() };
        let mut settled = Vec::new();
        let mut blocks = Vec::new();
        for id in pending {
            let sized = &mut self.sized[id];
            let pair = self.types.get(sized.pair_type);
            let offset = first.ratio * pair.map.shift;
            let is_near = self.types.separation(pair) < NEAR;
            let may_split = !is_near
                || self.near_types < MOST_NEAR_TYPES
                || !self.types.edges(sized.pair_type).is_empty();
            if let Some(means) = closed_form.as_mut().and_then(|form| form(pieces, pair)) {
                settled.push(id);
                blocks.extend(means);
            } else if series.order_at(offset.norm()).is_some() {
                generation.apart.push(id);
            } else if are_points {
                settled.push(id);
                blocks.extend(series.as_points(&offset));
            } else if may_split {
                let before = self.types.len();
                self.types.split(sized.pair_type);
                self.near_types += usize::from(is_near) * (self.types.len() - before);
                generation.split.push(id);
            } else {
                let (means, error) = series.unresolved(&offset);
                sized.error = error;
                settled.push(id);
                blocks.extend(means);
            }
        }
        self.store(&settled, blocks);
        generation
    }

    /// Stores `blocks`, which has one block for each of `ids`.
    fn store(&mut self, ids: &[usize], blocks: Vec<Complex64>) {
        let Some(size) = blocks.len().checked_div(ids.len()) else { return };
        for (place, &id) in ids.iter().enumerate() {
            self.sized[id].block = (self.blocks.len(), place * size..(place + 1) * size);
        }
        self.blocks.push(blocks);
    }

    /// Computes the blocks of one generation. Those of all smaller pieces must be known.
    fn evaluate(&mut self, Generation { pieces: ids, apart, split }: Generation) {
        let series = PairSeries::new(self.kernel, &self.matrix, &self.pieces, ids);
        let size = series.block_size();
        let map = |id: usize| self.types.get(self.sized[id].pair_type).map;
        // By rotation, and then by distance, so that neighbours in a batch need like orders.
        let key = |&id: &usize| {
            (self.tables.rotation_id(&map(id).rotation), map(id).shift.norm().to_bits())
        };
        let keys: Vec<(usize, u64)> = apart.iter().map(key).collect();
        let order = sorted_indices(keys.len(), &|a, b| keys[a].cmp(&keys[b]));
        let mut batches = Vec::new();
        for alike in order.chunk_by(|&a, &b| keys[a].0 == keys[b].0) {
            let alike: Vec<usize> = alike.iter().map(|&index| apart[index]).collect();
            let offsets: Vec<Vector> =
                alike.iter().map(|&id| self.pieces[ids[0]].ratio * map(id).shift).collect();
            let means = series.apart(&mut self.tables, map(alike[0]).rotation, &offsets);
            batches.push((alike, means));
        }
        batches.into_iter().for_each(|(alike, means)| self.store(&alike, means));

        let (mut blocks, mut errors) = (zeros(split.len() * size), vec![0.0; split.len()]);
        let at_once = (ENTRIES_PER_TASK / size).max(1);
        let results = blocks.chunks_mut(at_once * size).zip(errors.chunks_mut(at_once));
        let tasks = split.chunks(at_once).zip(results);
        parallel::for_each_with(tasks, |scratch, (split, (blocks, errors))| {
            for ((&id, block), error) in split.iter().zip(blocks.chunks_mut(size)).zip(errors) {
                watch::checkpoint();
                let edges = self.types.edges(self.sized[id].pair_type).iter();
                *error = edges.map(|edge| self.add_child(ids, edge, block, scratch)).sum();
            }
        });
        split.iter().zip(errors).for_each(|(&id, error)| self.sized[id].error = error);
        self.store(&split, blocks);
    }

    /// Adds pᵢ pⱼ Cᵢ Bᵢⱼ Cⱼᵀ for one edge from a pair of pieces, and gives its share of the error.
    fn add_child(
        &self,
        [first, second]: [usize; 2],
        &Edge { views: [i, j], target }: &Edge,
        sum: &mut [Complex64],
        scratch: &mut EdgeScratch,
    ) -> f64 {
        let pieces = &self.pieces;
        let child = &self.sized[self.sized_ids[&(pieces.viewed(first, i), target)]];
        let weight = pieces.tile(first).fraction(i) * pieces.tile(second).fraction(j);
        let mut means = &self.blocks[child.block.0][child.block.1.clone()];
        if let [sum] = sum {
            *sum += weight * means[0];
            return weight * child.error;
        }
        let right = pieces.sparse_restriction(second, j);
        if let Some(turn) = &self.turns[pieces[first].tile][pieces.tile(first).view_number(i)] {
            scratch.turned.resize(means.len(), Complex64::ZERO);
            mix_rows(turn, right.ncols(), means, &mut scratch.turned, &mut scratch.product);
            means = &scratch.turned;
        }
        let left = pieces.sparse_restriction(first, i);
        add_triple_product(weight, left, means, right, sum, &mut scratch.product);
        weight * child.error
    }
}
