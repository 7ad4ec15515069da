//! A lattice halved again and again into boxes. Those that are translates share a *pattern*.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::occupancy::{Bounds, GridIndex, Occupancy, minus};
use crate::numerics::geometry::{Lattice, Tree};
use crate::numerics::operator::Grid;

/// A box of several cells is halved if it has room for more unknowns than this.
const LEAF_UNKNOWNS: usize = 64;
/// Where nothing lies beside a box, its ring stands back by this many cells. The fields that die away
/// over that gap then need no place in the skeleton.
const GAP: i64 = 3;
/// That pays for a longer ring and more patterns only if a side of the box has this many cells.
const LARGE: f64 = 6.0;
/// Two elements are close if their distance is below this part of the sum of their radii.
const CLOSE: f64 = 0.75;

#[derive(Debug)]
pub struct Boxes {
    /// In both lists, halves come before their whole.
    pub patterns: Vec<Pattern>,
    pub boxes: Vec<LatticeBox>,
    /// For each pattern, the boxes that have it, and those of them that are next to an empty cell.
    pub counts: Vec<[usize; 2]>,
    /// Those of one box after another.
    pub elements: Vec<u32>,
    /// The layers of a ring across each axis: enough to hold all that is close to its box.
    pub thickness: GridIndex,
    /// How far beyond the lattice any ring reaches.
    pub margin: GridIndex,
}

#[derive(Debug)]
pub struct LatticeBox {
    pub pattern: usize,
    pub halves: Option<[usize; 2]>,
    pub elements: Range<usize>,
}

/// Its cells count from the low corner of its contents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub contents: Contents,
    /// The inside of its ring, which holds no other element.
    pub inside: Bounds,
    /// 0 for a leaf, and more than that of either half.
    pub height: usize,
    pub elements: usize,
    /// Across each axis, the elements on those sides that the ring touches.
    pub exposed: [usize; 3],
    pub size: GridIndex,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    /// The cell and the class of each.
    Elements(Vec<(GridIndex, usize)>),
    /// The pattern and the corner of each.
    Halves([(usize, GridIndex); 2]),
}

impl Boxes {
    pub fn new(tree: &Tree, grid: &Grid) -> Self {
        let thickness = thickness(tree, &grid.lattice);
        let occupancy = Occupancy::new(tree, grid);
        let boxes = Self {
            patterns: Vec::new(),
            boxes: Vec::new(),
            counts: Vec::new(),
            elements: Vec::with_capacity(tree.len()),
            thickness,
            margin: thickness.map(|layers| if layers > 0 { layers + GAP } else { 0 }),
        };
        let mut builder =
            BoxBuilder { grid, occupancy: &occupancy, known: FxHashMap::default(), boxes };
        builder.add(occupancy.bounds());
        builder.boxes
    }

    /// The height of the box that holds all.
    pub fn height(&self) -> usize {
        self.patterns.last().map_or(0, |pattern| pattern.height)
    }
}

fn thickness(tree: &Tree, lattice: &Lattice) -> GridIndex {
    let radius = |class: usize| tree.shapes[lattice.classes[class].shape].radius;
    let count = lattice.classes.len();
    let pairs = (0..count * count).map(|index| [index / count, index % count]);
    let steps =
        pairs.flat_map(|[a, b]| lattice.steps_within([a, b], CLOSE * (radius(a) + radius(b))));
    let least = std::array::from_fn(|axis| i64::from(axis < lattice.dimension));
    steps.fold(least, |most: GridIndex, step| {
        std::array::from_fn(|axis| most[axis].max(step[axis].abs()))
    })
}

struct BoxBuilder<'a> {
    grid: &'a Grid,
    occupancy: &'a Occupancy,
    known: FxHashMap<Pattern, usize>,
    boxes: Boxes,
}

impl BoxBuilder<'_> {
    /// The box of all that is within `bounds`, and the bounds of its contents. `None` if it is empty.
    fn add(&mut self, bounds: Bounds) -> Option<(usize, Bounds)> {
        if self.occupancy.count(bounds) == 0 {
            return None;
        }
        let start = self.boxes.elements.len();
        if bounds.count() == 1 || bounds.count() * self.grid.channels() <= LEAF_UNKNOWNS {
            let (contents, tight) = self.leaf(bounds)?;
            return Some((self.keep(contents, tight, None, start), tight));
        }
        match self.halves(bounds).map(|half| self.add(half)) {
            [Some(first), Some(second)] => {
                let tight = first.1.around(second.1);
                let placed = |(index, half): (usize, Bounds)| {
                    (self.boxes.boxes[index].pattern, minus(half.low, tight.low))
                };
                let contents = Contents::Halves([first, second].map(placed));
                Some((self.keep(contents, tight, Some([first.0, second.0]), start), tight))
            }
            [first, second] => first.or(second),
        }
    }

    fn leaf(&mut self, bounds: Bounds) -> Option<(Contents, Bounds)> {
        let occupancy = self.occupancy;
        let all =
            || bounds.cells().flat_map(|cell| occupancy.at(cell).map(move |found| (cell, found)));
        let tight = all().map(|(cell, _)| Bounds::of_cell(cell)).reduce(Bounds::around)?;
        self.boxes.elements.extend(all().map(|(_, (_, element))| element));
        let places = all().map(|(cell, (class, _))| (minus(cell, tight.low), class));
        Some((Contents::Elements(places.collect()), tight))
    }

    /// Across its longest side.
    fn halves(&self, bounds: Bounds) -> [Bounds; 2] {
        let size = bounds.size();
        let length = |axis: usize| size[axis] as f64 * self.grid.lattice.basis.column(axis).norm();
        // The margin keeps rounding from breaking a tie.
        let longer = |a: usize, b: usize| if length(b) > 1.001 * length(a) { b } else { a };
        let axis = (0..3).filter(|&axis| size[axis] > 1).reduce(longer).unwrap_or(0);
        let half = size[axis] / 2;
        [bounds.extended(axis, true, -half), bounds.extended(axis, false, half - size[axis])]
    }

    fn keep(
        &mut self,
        contents: Contents,
        tight: Bounds,
        halves: Option<[usize; 2]>,
        start: usize,
    ) -> usize {
        let Boxes { patterns, boxes, counts, elements, thickness, .. } = &mut self.boxes;
        let elements = start..elements.len();
        let size = tight.size();
        let is_large = size.iter().any(|&side| side as f64 >= LARGE);
        let (mut inside, mut exposed) = (tight, [0; 3]);
        for (axis, is_high) in
            (0..self.grid.lattice.dimension).flat_map(|a| [(a, false), (a, true)])
        {
            let wider = inside.extended(axis, is_high, GAP);
            if is_large && self.occupancy.count(wider) == elements.len() {
                inside = wider;
            } else {
                exposed[axis] +=
                    self.occupancy.count(tight.extended(axis, !is_high, 1 - size[axis]));
            }
        }
        let heights = halves.iter().flatten().map(|&half| patterns[boxes[half].pattern].height + 1);
        let pattern = Pattern {
            contents,
            inside: inside.seen_from(tight.low),
            height: heights.max().unwrap_or(0),
            elements: elements.len(),
            exposed,
            size,
        };
        let pattern = *self.known.entry(pattern).or_insert_with_key(|pattern| {
            patterns.push(pattern.clone());
            patterns.len() - 1
        });
        let around = tight.grown(thickness.map(i64::signum));
        counts.resize(patterns.len(), [0; 2]);
        counts[pattern][0] += 1;
        counts[pattern][1] += usize::from(self.occupancy.count(around) < around.count());
        boxes.push(LatticeBox { pattern, halves, elements });
        boxes.len() - 1
    }
}
