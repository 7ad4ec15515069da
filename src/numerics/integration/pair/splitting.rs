//! The means of kernel(x, y) φ_a(x) φ_b(y) over pairs of pieces.
//!
//! A pair too near for a Taylor series is split, B(f) = Σ w Cᵢ B(f′) Cⱼᵀ, and each type of pair
//! is done once at each size. The types of one tile are few, so a singular integral costs only as
//! many steps as it has digits.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::series::{PairSeries, Tables};
use crate::numerics::array::add_triple_product;
use crate::numerics::geometry::{Edge, PairType, PairTypes, Shape, Similarity, Vector};
use crate::numerics::integration::{Kernel, Pieces};

/// Where two parts of a union touch, the types need not repeat. Splitting stops at this many.
pub const MOST_NEAR_TYPES: usize = 1_000_000;

/// Pairs of two shapes. Each offset is from the first one's barycentre to the second's.
#[derive(Clone, Debug)]
pub struct Pairs {
    pub shapes: [Shape; 2],
    pub offsets: Vec<Vector>,
}

/// A rule of its own for some pairs of elements, given the first one's ratio and their type.
pub type SpecialRule = Box<dyn FnMut(f64, &PairType) -> Option<Complex64> + Send>;

/// A type of pair at one size.
struct Case {
    pair_type: usize,
    means: Vec<Complex64>,
    /// What splitting no further may have cost, as a mean of the kernel.
    error: f64,
}

/// Cases of one size, by what is left to do for them.
#[derive(Default)]
struct Generation {
    apart: Vec<usize>,
    split: Vec<usize>,
}

pub struct PairIntegrals {
    pub pieces: Pieces,
    kernel: Kernel,
    special: Option<SpecialRule>,
    types: PairTypes,
    /// How many came from splitting near pairs. Distant ones are split only to follow the wave.
    near_types: usize,
    tables: Tables,
    cases: Vec<Case>,
    case_ids: FxHashMap<(usize, usize), usize>,
    /// Cases not yet examined, by the size and the identities of their pieces.
    pending: BTreeMap<(u64, [usize; 2]), Vec<usize>>,
    /// The largest error left in any mean, times the root of the two pieces' volume ratios.
    pub error: f64,
}

impl PairIntegrals {
    pub fn new(kernel: Kernel, pieces: Pieces, special: Option<SpecialRule>) -> Self {
        Self {
            types: PairTypes::new(
                pieces.integrators.iter().map(|integrators| integrators.tile.clone()).collect(),
            ),
            near_types: 0,
            pieces,
            kernel,
            special,
            tables: Tables::default(),
            cases: Vec::new(),
            case_ids: FxHashMap::default(),
            pending: BTreeMap::new(),
            error: 0.0,
        }
    }

    /// For each group, the blocks of its pairs one after another, each by rows.
    pub fn means(&mut self, groups: &[Pairs]) -> Vec<Vec<Complex64>> {
        let mut near = Vec::new();
        let mut results = Vec::with_capacity(groups.len());
        for (index, group) in groups.iter().enumerate() {
            let [first, second] = group.shapes;
            let ids = group.shapes.map(|shape| self.pieces.of_shape(&shape));
            let series = PairSeries::new(self.kernel, &self.pieces, ids);
            let to_first = first.map.rotation.transpose();
            let (means, left) = series.means(
                &mut self.tables,
                to_first * second.map.rotation,
                &group.offsets,
                &to_first,
            );
            results.push(means);
            for pair in left {
                let map =
                    first.map.inverse() * Similarity { shift: group.offsets[pair], ..second.map };
                let edge = self.types.classify(&PairType { tiles: [first.tile, second.tile], map });
                self.request(ids, edge.target);
                near.push((index, pair, ids, edge));
            }
        }
        let generations = self.explore();
        generations.into_iter().rev().for_each(|generation| self.evaluate(generation));
        for (index, pair, ids, edge) in near {
            let size = self.pieces[ids[0]].functions * self.pieces[ids[1]].functions;
            let error = self.sums().add(
                ids,
                &edge,
                &mut results[index][pair * size..][..size],
                &mut Vec::new(),
            );
            let ratios = self.pieces[ids[0]].ratio * self.pieces[ids[1]].ratio;
            self.error = self
                .error
                .max(error * ratios.powf(self.pieces.monomials().dimension() as f64 / 2.0));
        }
        results
    }

    fn request(&mut self, pieces: [usize; 2], pair_type: usize) {
        self.case_ids.entry((pieces[0], pair_type)).or_insert_with(|| {
            let size = self.pieces[pieces[0]].radius + self.pieces[pieces[1]].radius;
            self.pending.entry((size.to_bits(), pieces)).or_default().push(self.cases.len());
            self.cases.push(Case { pair_type, means: Vec::new(), error: 0.0 });
            self.cases.len() - 1
        });
    }

    /// Decides each pending case and those that it leads to, the largest first.
    fn explore(&mut self) -> Vec<([usize; 2], Generation)> {
        let mut generations = Vec::new();
        while let Some(((_, ids), cases)) = self.pending.pop_last() {
            let series = PairSeries::new(self.kernel, &self.pieces, ids);
            let [first, second] = ids.map(|id| &self.pieces[id]);
            let (mut generation, within_elements) =
                (Generation::default(), !first.is_coarse && !second.is_coarse);
            for id in cases {
                let case = &mut self.cases[id];
                let pair = self.types.get(case.pair_type);
                let distance = first.ratio * pair.map.shift.norm();
                let is_near = self.types.separation(pair) < 2.0;
                let special = self
                    .special
                    .as_mut()
                    .filter(|_| within_elements)
                    .and_then(|rule| rule(first.ratio, pair));
                if let Some(mean) = special {
                    case.means = vec![mean];
                } else if series.order_at(distance).is_some() {
                    generation.apart.push(id);
                } else if first.is_point() && second.is_point() {
                    case.means = series.as_points(distance);
                } else if !is_near
                    || self.near_types < MOST_NEAR_TYPES
                    || !self.types.edges(case.pair_type).is_empty()
                {
                    let before = self.types.len();
                    self.types.split(case.pair_type);
                    self.near_types += usize::from(is_near) * (self.types.len() - before);
                    generation.split.push(id);
                } else {
                    (case.means, case.error) = series.unresolved(distance);
                }
            }
            for &id in &generation.split {
                for index in 0..self.types.edges(self.cases[id].pair_type).len() {
                    let edge = self.types.edges(self.cases[id].pair_type)[index];
                    self.request(
                        [0, 1].map(|side| self.pieces.viewed(ids[side], edge.views[side])),
                        edge.target,
                    );
                }
            }
            generations.push((ids, generation));
        }
        generations
    }

    fn evaluate(&mut self, (ids, generation): ([usize; 2], Generation)) {
        let series = PairSeries::new(self.kernel, &self.pieces, ids);
        let size = series.block_size();
        let mut by_rotation: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &id in &generation.apart {
            let rotation =
                self.tables.rotation_id(&self.types.get(self.cases[id].pair_type).map.rotation);
            by_rotation.entry(rotation).or_default().push(id);
        }
        for mut cases in by_rotation.into_values() {
            let map = |id: usize| self.types.get(self.cases[id].pair_type).map;
            // Neighbours in a batch then need like orders.
            cases.sort_by_cached_key(|&id| map(id).shift.norm().to_bits());
            let offsets: Vec<Vector> =
                cases.iter().map(|&id| self.pieces[ids[0]].ratio * map(id).shift).collect();
            let means = series.apart(&mut self.tables, map(cases[0]).rotation, &offsets);
            cases
                .iter()
                .zip(means.chunks(size))
                .for_each(|(&id, block)| self.cases[id].means = block.to_vec());
        }
        let (types, cases, sums) = (&self.types, &self.cases, self.sums());
        let sum_children = |scratch: &mut Vec<Complex64>, &id: &usize| {
            let mut means = vec![Complex64::ZERO; size];
            let edges = types.edges(cases[id].pair_type);
            let error: f64 =
                edges.iter().map(|edge| sums.add(ids, edge, &mut means, scratch)).sum();
            (means, error)
        };
        let few = (2000 / size).max(1);
        let sums: Vec<_> = generation
            .split
            .par_iter()
            .with_min_len(few)
            .map_init(Vec::new, sum_children)
            .collect();
        for (id, (means, error)) in generation.split.into_iter().zip(sums) {
            (self.cases[id].means, self.cases[id].error) = (means, error);
        }
    }

    fn sums(&self) -> Sums<'_> {
        Sums { pieces: &self.pieces, cases: &self.cases, case_ids: &self.case_ids }
    }
}

/// The finished cases, for threads to share.
struct Sums<'a> {
    pieces: &'a Pieces,
    cases: &'a [Case],
    case_ids: &'a FxHashMap<(usize, usize), usize>,
}

impl Sums<'_> {
    /// Adds w Cᵢ B Cⱼᵀ for one edge from a pair of pieces, and gives its share of the error.
    fn add(
        &self,
        ids: [usize; 2],
        edge: &Edge,
        sum: &mut [Complex64],
        scratch: &mut Vec<Complex64>,
    ) -> f64 {
        let [first, second] = [0, 1].map(|side| (ids[side], edge.views[side]));
        let case = &self.cases[self.case_ids[&(self.pieces.viewed(first.0, first.1), edge.target)]];
        let weight = self.pieces.tile(first.0).fraction(first.1)
            * self.pieces.tile(second.0).fraction(second.1);
        if let [sum] = sum {
            *sum += weight * case.means[0];
        } else {
            let (left, right) = (
                self.pieces.restriction(first.0, first.1),
                self.pieces.restriction(second.0, second.1),
            );
            add_triple_product(weight, left, &case.means, right, sum, scratch);
        }
        weight * case.error
    }
}
