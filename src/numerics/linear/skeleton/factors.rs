//! The skeleton of each pattern, and the elimination in each *kind* of box: a pattern with its materials.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::boxes::{Boxes, Contents, LatticeBox, Pattern};
use super::elimination::Elimination;
use super::interpolation::Interpolation;
use super::materials::Materials;
use super::occupancy::plus;
use super::ring::{Ring, Unknown};
use crate::numerics::array::{Buffer, double, parallel, sorted_indices};
use crate::numerics::operator::{Grid, OffsetTable};
use crate::numerics::watch;

/// Boxes are worked on together until the squares of their candidates sum to this, which bounds
/// the memory however many threads there are.
const SQUARES_AT_ONCE: usize = 4_000_000;

/// Equal boxes.
pub struct BoxKind {
    pub pattern: usize,
    pub boxes: Vec<usize>,
}

/// The kinds, lowest first, and that of each box.
pub fn kinds(boxes: &Boxes, materials: &Materials) -> (Vec<BoxKind>, Vec<usize>) {
    let height = |index: usize| boxes.patterns[boxes.boxes[index].pattern].height;
    let sorted = sorted_indices(boxes.boxes.len(), &|a, b| height(a).cmp(&height(b)));
    let mut known = FxHashMap::default();
    let (mut kinds, mut kind_of) = (Vec::new(), vec![0; sorted.len()]);
    for index in sorted {
        let LatticeBox { pattern, halves, ref elements } = boxes.boxes[index];
        let material = |&element: &u32| materials.numbers[element as usize] as usize;
        let parts: Vec<usize> = match halves {
            Some(halves) => halves.map(|half| kind_of[half]).into(),
            None => boxes.elements[elements.clone()].iter().map(material).collect(),
        };
        kind_of[index] = *known.entry((pattern, parts)).or_insert_with(|| {
            kinds.push(BoxKind { pattern, boxes: Vec::new() });
            kinds.len() - 1
        });
        kinds[kind_of[index]].boxes.push(index);
    }
    (kinds, kind_of)
}

/// How many boxes of so many candidates are worked on together.
pub fn at_once(candidates: usize) -> usize {
    (SQUARES_AT_ONCE / candidates.max(1).pow(2)).max(2)
}

/// Does `work` on each of `items`, which have so many candidates, several at a time.
fn in_batches<T: Send>(
    items: &[usize],
    candidates: impl Fn(usize) -> usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let largest = items.iter().map(|&item| candidates(item)).fold(0, usize::max);
    let mut results = Vec::new();
    for batch in items.chunks(at_once(largest)) {
        watch::checkpoint();
        results.append(&mut parallel::map(batch, |&item| work(item)));
    }
    results
}

pub struct Factoring<'a> {
    pub boxes: &'a Boxes,
    pub grid: &'a Grid,
    pub table: &'a OffsetTable,
}

impl Factoring<'_> {
    /// One for each pattern.
    pub fn interpolations(&self, tolerance: f64) -> Vec<Interpolation> {
        let Boxes { patterns, thickness, .. } = self.boxes;
        let mut known: Vec<_> = patterns.iter().map(|_| Interpolation::empty(Vec::new())).collect();
        for height in 0..=self.boxes.height() {
            let level: Vec<_> =
                (0..patterns.len()).filter(|&i| patterns[i].height == height).collect();
            let candidates = |index: usize| self.candidates(&patterns[index], &known);
            let interpolate = |index: usize| {
                let unknowns = candidates(index);
                if height == self.boxes.height() {
                    return Interpolation::empty(unknowns);
                }
                let ring =
                    Ring::new(self.table, self.grid, patterns[index].inside, *thickness, &unknowns);
                Interpolation::new(&ring, &unknowns, tolerance)
            };
            let found = in_batches(&level, |index| candidates(index).len(), interpolate);
            level.into_iter().zip(found).for_each(|(index, new)| known[index] = new);
        }
        known
    }

    fn candidates(&self, pattern: &Pattern, known: &[Interpolation]) -> Vec<Unknown> {
        let on_element = self.grid.unknowns();
        match &pattern.contents {
            Contents::Elements(elements) => {
                let unknowns = |&(cell, class): &(_, usize)| {
                    (0..on_element).map(move |i| Unknown { cell, channel: class * on_element + i })
                };
                elements.iter().flat_map(unknowns).collect()
            }
            Contents::Halves(halves) => {
                let skeleton = |&(half, corner): &(usize, _)| {
                    let kept = known[half].unknowns[..known[half].rank].iter();
                    kept.map(move |&unknown| Unknown {
                        cell: plus(unknown.cell, corner),
                        ..unknown
                    })
                };
                halves.iter().flat_map(skeleton).collect()
            }
        }
    }

    /// One for each kind.
    pub fn eliminations(
        &self,
        interpolations: &[Interpolation],
        materials: &Materials,
        (kinds, kind_of): (&[BoxKind], &[usize]),
    ) -> Vec<Elimination> {
        let example = |kind: usize| &self.boxes.boxes[kinds[kind].boxes[0]];
        let halves =
            |kind: usize| example(kind).halves.map(|halves| halves.map(|half| kind_of[half]));
        let height = |kind: usize| self.boxes.patterns[kinds[kind].pattern].height;
        let interpolation = |kind: usize| &interpolations[kinds[kind].pattern];
        let all: Vec<usize> = (0..kinds.len()).collect();
        let mut users = vec![0; kinds.len()];
        all.iter().filter_map(|&kind| halves(kind)).flatten().for_each(|half| users[half] += 1);

        let mut eliminations = Vec::with_capacity(kinds.len());
        // The H of each kind, for as long as it is needed.
        let mut blocks: Vec<Buffer<Complex64>> = Vec::with_capacity(kinds.len());
        for level in all.chunk_by(|&a, &b| height(a) == height(b)) {
            let eliminate = |kind: usize| match halves(kind) {
                None => self.in_leaf(interpolation(kind), example(kind), materials),
                Some(halves) => {
                    let halves = halves.map(|half| (interpolation(half).rank, &*blocks[half]));
                    self.in_pair(interpolation(kind), halves)
                }
            };
            for (elimination, block) in
                in_batches(level, |kind| interpolation(kind).order.len(), eliminate)
            {
                eliminations.push(elimination);
                blocks.push(block);
            }
            for half in level.iter().filter_map(|&kind| halves(kind)).flatten() {
                users[half] -= 1;
                if users[half] == 0 {
                    blocks[half] = Buffer::zeros(0);
                }
            }
        }
        eliminations
    }

    /// −W between two of these unknowns.
    fn coupling(&self, unknowns: &[Unknown]) -> impl Fn(usize, usize) -> Complex64 {
        let place = |unknown: &Unknown| (self.table.position(unknown.cell), unknown.channel);
        let places: Vec<_> = unknowns.iter().map(place).collect();
        move |row, column| -double(self.table.entry(places[row], places[column]))
    }

    fn in_leaf(
        &self,
        interpolation: &Interpolation,
        leaf: &LatticeBox,
        materials: &Materials,
    ) -> (Elimination, Buffer<Complex64>) {
        let (elements, on_element) =
            (&self.boxes.elements[leaf.elements.clone()], self.grid.unknowns());
        let place = |&index: &usize| (elements[index / on_element] as usize, index % on_element);
        let places: Vec<_> = interpolation.order.iter().map(place).collect();
        let coupling = self.coupling(&interpolation.unknowns);
        Elimination::new(interpolation, |row, column| {
            let [(element, i), (other, j)] = [places[row], places[column]];
            let material =
                if element == other { materials.entry(element, i, j) } else { Complex64::ZERO };
            material + coupling(row, column)
        })
    }

    /// Each half is its rank and its H.
    fn in_pair(
        &self,
        interpolation: &Interpolation,
        [(first, first_block), (second, second_block)]: [(usize, &[Complex64]); 2],
    ) -> (Elimination, Buffer<Complex64>) {
        let coupling = self.coupling(&interpolation.unknowns);
        Elimination::new(interpolation, |row, column| {
            let [i, j] = [row, column].map(|index| interpolation.order[index]);
            match (i < first, j < first) {
                (true, true) => first_block[j * first + i],
                (false, false) => second_block[(j - first) * second + i - first],
                _ => coupling(row, column),
            }
        })
    }
}
