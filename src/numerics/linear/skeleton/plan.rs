//! What skeletonisation will take, from the patterns of its boxes and a model of their ranks.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use super::boxes::{Boxes, Contents, Pattern};
use super::factors::at_once;
use super::interpolation::SUMS_PER_CANDIDATE;
use crate::numerics::geometry::Tree;
use crate::numerics::operator::{Grid, OffsetTable};

/// In the plane and in space, for a scalar and for a vector field.
const RANK_LAWS: [[RankLaw; 2]; 2] = [
    [
        RankLaw { tolerance: 1e-2, factor: 2.8, powers: [-0.14, 0.28, 0.4, 0.87], free: 0.11 },
        RankLaw { tolerance: 2e-2, factor: 3.5, powers: [0.4, 0.0, 0.4, 0.95], free: 0.1 },
    ],
    [
        RankLaw { tolerance: 2.5e-2, factor: 4.2, powers: [0.0, 0.16, 0.47, 0.82], free: 0.23 },
        RankLaw { tolerance: 3.5e-2, factor: 7.9, powers: [0.37, 0.36, 0.59, 0.93], free: 0.1 },
    ],
];
/// A weaker contrast is treated like this one.
const WEAK: f64 = 0.1;
/// Ranks no longer fall once k times the width of an element is below this.
const FINE: f64 = 0.3;
/// Slots are numbered in 32 bits, and there are several for each unknown.
const MOST_UNKNOWNS: usize = 100_000_000;

/// Measured seconds on one core: for an entry of the table, and for each of its pairs of elements…
const TABLE_ENTRY_COST: f64 = 2e-8;
const TABLE_PAIR_COST: f64 = 3e-7;
/// …for the field of one source at one candidate, and for one entry of a box's matrices…
const FIELD_COST: f64 = 2e-9;
const ENTRY_COST: f64 = 3e-8;
/// …for a real operation in single precision, and in a solve for a slot and for a byte of the factors.
const FLOP_COST: f64 = 2e-11;
const SLOT_COST: f64 = 3e-8;
const BYTE_COST: f64 = 3e-10;
/// A box that is being worked on holds this many bytes for each pair of its candidates.
const WORKING_BYTES: f64 = 8.0 * (1.0 + SUMS_PER_CANDIDATE);
/// Ranks may be this much more than the model's.
const RANK_MARGIN: f64 = 1.15;

/// A skeleton has an unknown for each wave that can leave its box, and more for the fields that die
/// away outside it. Their number is fitted to tiles of degrees 0 to 4, and is good to about 20%.
struct RankLaw {
    /// What a skeleton may miss of W, times the contrast.
    tolerance: f64,
    factor: f64,
    /// Of the functions on an element, of k times its width, of 0.01 over the tolerance, and of the surface.
    powers: [f64; 4],
    /// The weight of a surface that the ring does not touch.
    free: f64,
}

impl RankLaw {
    fn of(grid: &Grid) -> &'static Self {
        &RANK_LAWS[grid.lattice.dimension - 2][usize::from(grid.kernel.components.count() > 1)]
    }
}

/// A mesh's lattice. Its boxes are found only once a plan needs them.
#[derive(Debug)]
pub struct HalvedLattice {
    pub grid: Grid,
    /// Of an element, on average.
    volume: f64,
    boxes: OnceLock<Boxes>,
}

impl HalvedLattice {
    /// `None` if the mesh is too large.
    pub fn new(grid: &Grid, tree: &Tree, volume: f64) -> Option<Self> {
        let room =
            grid.lattice.size.iter().map(|&n| n as f64).product::<f64>() * grid.channels() as f64;
        let volume = volume / tree.len() as f64;
        (room <= MOST_UNKNOWNS as f64).then(|| Self {
            grid: grid.clone(),
            volume,
            boxes: OnceLock::new(),
        })
    }

    pub fn boxes(&self, tree: &Tree) -> &Boxes {
        // They are found outside the cell, since a thread of the pool must never wait for another.
        self.boxes.get().unwrap_or_else(|| {
            let boxes = Boxes::new(tree, &self.grid);
            self.boxes.get_or_init(|| boxes)
        })
    }

    /// Seconds that no plan beats, to build and for each correction. This needs no boxes.
    pub fn least_costs(&self, tree: &Tree) -> [f64; 2] {
        [self.table_cost([0; 3]), 2.0 * SLOT_COST * (tree.len() * self.grid.unknowns()) as f64]
    }

    fn table_cost(&self, margin: [i64; 3]) -> f64 {
        let pairs = self.grid.lattice.classes.len().pow(2) as f64;
        let step = TABLE_ENTRY_COST * self.grid.entries() as f64 + TABLE_PAIR_COST * pairs;
        OffsetTable::steps(&self.grid, margin) as f64 * step
    }

    /// The side of a square or a cube of an element's volume.
    fn element_width(&self) -> f64 {
        libm::pow(self.volume, 1.0 / self.grid.lattice.dimension as f64)
    }
}

#[derive(Clone, Debug)]
pub struct SkeletonPlan {
    pub lattice: Arc<HalvedLattice>,
    /// About the largest modulus of the contrast.
    pub strength: f64,
    /// Of each skeleton, on the entries of W.
    pub tolerance: f64,
    /// k times an element's width.
    pub phase: f64,
    /// Rounding is magnified by the ratio of a box's unknowns to its skeleton's, and by more at a
    /// resonance. In the plane that can be too much for single precision.
    pub is_double: bool,
    pub work: Work,
}

/// Seconds are on one core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub building: f64,
    /// For one correction, besides reading the factors.
    arithmetic: f64,
    /// Bytes that are kept, and the most that are held for a while in building.
    factors: f64,
    scaffolding: f64,
    table: f64,
    /// Bytes of one residual's slots.
    slots: f64,
}

impl Work {
    /// Seconds for each correction, if so many are made together.
    pub fn correction(&self, width: usize) -> f64 {
        self.arithmetic + BYTE_COST * self.factors / width as f64
    }

    /// Bytes, if so many corrections are made together.
    pub fn memory(&self, width: usize) -> f64 {
        RANK_MARGIN.powi(2) * (self.factors + self.scaffolding)
            + self.table
            + (1 + width) as f64 * self.slots
    }
}

impl SkeletonPlan {
    /// Boxes of one pattern share their factors only if the material `is_uniform`.
    pub fn new(
        lattice: &Arc<HalvedLattice>,
        tree: &Tree,
        wavenumber: f64,
        strength: f64,
        is_uniform: bool,
    ) -> Self {
        let mut plan = Self {
            lattice: lattice.clone(),
            strength,
            tolerance: RankLaw::of(&lattice.grid).tolerance / strength.max(WEAK),
            phase: wavenumber * lattice.element_width(),
            is_double: lattice.grid.lattice.dimension == 2,
            work: Work::default(),
        };
        plan.work = plan.count_work(lattice.boxes(tree), is_uniform);
        plan
    }

    fn count_work(&self, boxes: &Boxes, is_uniform: bool) -> Work {
        let grid = &self.lattice.grid;
        let unknowns = (boxes.elements.len() * grid.unknowns()) as f64;
        let (bytes, flop_cost) =
            if self.is_double { (16.0, 2.0 * FLOP_COST) } else { (8.0, FLOP_COST) };
        let mut work = Work {
            building: self.lattice.table_cost(boxes.margin),
            table: 8.0 * OffsetTable::steps(grid, boxes.margin) as f64 * grid.entries() as f64,
            slots: bytes * unknowns,
            ..Work::default()
        };
        if !is_uniform {
            work.factors += 8.0 * unknowns * grid.unknowns() as f64;
        }
        // For each height: the bytes of its H, its kinds, and their most candidates.
        let mut levels = vec![[0.0; 3]; boxes.height() + 1];
        for ((pattern, &count), [n, s]) in
            boxes.patterns.iter().zip(&boxes.counts).zip(self.ranks(boxes))
        {
            let (r, count) = (n - s, count as f64);
            let kinds = if is_uniform { 1.0 } else { count };
            if s > 0.0 {
                let ring = pattern.inside.grown(boxes.thickness).count() - pattern.inside.count();
                let flops = 2.0 * ((SUMS_PER_CANDIDATE + 1.0) * n.powi(3) + s * s * r);
                work.building += n
                    * ((ring * grid.channels()) as f64 * FIELD_COST + n * ENTRY_COST)
                    + FLOP_COST * flops;
            }
            let flops = r * (9.0 * s * s + 12.0 * s * r + 3.0 * r * r);
            work.building += kinds * (flop_cost * flops + ENTRY_COST * n * n);
            work.arithmetic += count * (flop_cost * r * (24.0 * s + 8.0 * r) + SLOT_COST * n);
            work.factors += bytes * r * (s / 2.0 + kinds * n);
            work.slots += bytes * count * n;
            let [blocks, all, most] = &mut levels[pattern.height];
            (*blocks, *all, *most) = (*blocks + bytes * kinds * s * s, *all + kinds, n.max(*most));
        }
        let held = |pair: &[[f64; 3]]| {
            let ([below, ..], [blocks, kinds, most]) = (pair[0], pair[1]);
            below + blocks + kinds.min(at_once(most as usize) as f64) * WORKING_BYTES * most * most
        };
        work.scaffolding = levels.windows(2).map(held).fold(0.0, f64::max);
        work
    }

    /// For each pattern, its candidates and its skeleton.
    pub fn ranks(&self, boxes: &Boxes) -> Vec<[f64; 2]> {
        let mut ranks: Vec<[f64; 2]> = Vec::with_capacity(boxes.patterns.len());
        for pattern in &boxes.patterns {
            let candidates = match pattern.contents {
                Contents::Elements(_) => (pattern.elements * self.lattice.grid.unknowns()) as f64,
                Contents::Halves(halves) => halves.iter().map(|&(half, _)| ranks[half][1]).sum(),
            };
            let is_whole = pattern.height == boxes.height();
            ranks.push([
                candidates,
                if is_whole { 0.0 } else { self.rank(pattern).min(candidates) },
            ]);
        }
        ranks
    }

    fn rank(&self, pattern: &Pattern) -> f64 {
        let [contact, free] = self.surfaces(pattern);
        let (grid, law) = (&self.lattice.grid, RankLaw::of(&self.lattice.grid));
        let waves = if grid.lattice.dimension == 2 {
            self.phase / PI
        } else {
            self.phase.powi(2) / (4.0 * PI)
        };
        let terms = [
            grid.functions as f64,
            self.phase.max(FINE),
            0.01 / self.tolerance,
            contact + law.free * free,
        ];
        let powers = terms.into_iter().zip(law.powers).map(|(term, power)| libm::pow(term, power));
        waves * (contact + free) + law.factor * powers.product::<f64>()
    }

    /// In faces of an element: how much of a box's surface touches its ring, and how much does not.
    pub fn surfaces(&self, pattern: &Pattern) -> [f64; 2] {
        let lattice = &self.lattice.grid.lattice;
        let width = self.lattice.element_width();
        let cell = lattice.basis.determinant().abs() / self.lattice.volume;
        let size = pattern.size.map(|n| n as f64);
        let [mut contact, mut whole] = [0.0; 2];
        for axis in 0..lattice.dimension {
            let layers = width / lattice.spacing(axis);
            contact += pattern.exposed[axis] as f64 * layers;
            whole += 2.0 * cell * size.iter().product::<f64>() / size[axis] * layers;
        }
        // What fills a part of its bounds has a smaller surface.
        let filled = pattern.elements as f64 / (cell * size.iter().product::<f64>());
        let whole = whole * libm::pow(filled.min(1.0), 1.0 - 1.0 / lattice.dimension as f64);
        [contact, (whole - contact).max(0.0)]
    }
}
