//! How closely to skeletonise, and what that will take.

use std::sync::{Arc, OnceLock};

use super::boxes::Boxes;
use super::factors::at_once;
use super::interpolation::SUMS_PER_CANDIDATE;
use super::ranks::RankModel;
use crate::numerics::array::get_or_race;
use crate::numerics::geometry::Tree;
use crate::numerics::linear::difficulty::Difficulty;
use crate::numerics::operator::{Grid, OffsetTable};
use crate::numerics::tuning::{bytes, policy, ranks, seconds};

/// Slots are numbered in 32 bits, and there are several for each unknown.
const MOST_UNKNOWNS: usize = 100_000_000;

/// A box that is being worked on holds this many bytes for each pair of its candidates.
const WORKING_BYTES: f64 = 8.0 * (1.0 + SUMS_PER_CANDIDATE);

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
        let (volume, boxes) = (volume / tree.len() as f64, OnceLock::new());
        (room <= MOST_UNKNOWNS as f64).then(|| Self { grid: grid.clone(), volume, boxes })
    }

    pub fn boxes(&self, tree: &Tree) -> &Boxes {
        get_or_race(&self.boxes, || Boxes::new(tree, &self.grid))
    }

    /// Seconds that no plan beats, to build and for each correction. This needs no boxes.
    pub fn least_costs(&self, tree: &Tree) -> [f64; 2] {
        [self.table_cost([0; 3]), 2.0 * seconds::SLOT * (tree.len() * self.grid.unknowns()) as f64]
    }

    fn table_cost(&self, margin: [i64; 3]) -> f64 {
        let pairs = self.grid.lattice.classes.len().pow(2) as f64;
        let step = seconds::TABLE_ENTRY * self.grid.entries() as f64 + seconds::TABLE_PAIR * pairs;
        seconds::TABLE_NEAR_PAIRS[self.grid.lattice.dimension - 2]
            + OffsetTable::steps(&self.grid, margin) as f64 * step
    }

    /// The side of a square or a cube of an element's volume.
    fn element_width(&self) -> f64 {
        libm::pow(self.volume, 1.0 / self.grid.lattice.dimension as f64)
    }
}

#[derive(Clone, Debug)]
pub struct SkeletonPlan {
    pub lattice: Arc<HalvedLattice>,
    /// What an error in W is magnified by: about the largest modulus of the contrast.
    pub strength: f64,
    pub model: RankModel,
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
    temporary: f64,
    table: f64,
    /// Bytes of one residual's slots.
    slots: f64,
}

impl Work {
    /// Seconds for each correction, if so many are made together.
    pub fn correction(&self, width: usize) -> f64 {
        self.arithmetic + seconds::FACTOR_BYTE * self.factors / width as f64
    }

    /// Bytes, if so many corrections are made together. Building ends before the Krylov `basis` starts,
    /// so only what it needs beyond those bytes counts.
    pub fn memory(&self, width: usize, basis: f64) -> f64 {
        let building = ranks::MARGIN.powi(2) * self.temporary + self.table;
        let solving = (1 + width) as f64 * self.slots;
        ranks::MARGIN.powi(2) * self.factors + solving.max(building - basis)
    }
}

impl SkeletonPlan {
    pub fn new(
        lattice: &Arc<HalvedLattice>,
        tree: &Tree,
        wavenumber: f64,
        difficulty: Difficulty,
    ) -> Self {
        let Difficulty { strength, phase_shift, is_singular, .. } = difficulty;
        let grid = &lattice.grid;
        let dimension = grid.lattice.dimension;
        let usual = policy::SKELETON_TOLERANCES[dimension - 2]
            [usize::from(grid.kernel.components.count() > 1)];
        let tightening = (phase_shift / policy::LARGE_PHASE_SHIFT[dimension - 2]).max(1.0).sqrt();
        let tolerance = usual / (tightening * strength.max(policy::WEAK_CONTRAST));
        let width = lattice.element_width();
        let model = RankModel { width, wavenumber, tolerance, is_singular };
        let mut plan = Self { lattice: lattice.clone(), strength, model, work: Work::default() };
        let boxes = lattice.boxes(tree);
        plan.work = plan.count_work(boxes, model.ranks(grid, boxes), difficulty);
        plan
    }

    fn count_work(&self, boxes: &Boxes, ranks: Vec<[f64; 2]>, difficulty: Difficulty) -> Work {
        let grid = &self.lattice.grid;
        let unknowns = (boxes.elements.len() * grid.unknowns()) as f64;
        let mut work = Work {
            building: self.lattice.table_cost(boxes.margin),
            table: 8.0 * OffsetTable::steps(grid, boxes.margin) as f64 * grid.entries() as f64,
            slots: bytes::COMPLEX * unknowns,
            ..Work::default()
        };
        if !difficulty.is_homogeneous {
            work.factors += bytes::COMPLEX * unknowns * grid.unknowns() as f64;
        }
        let mut levels = vec![LevelPlan::default(); boxes.height() + 1];
        for ((pattern, &[count, outer]), [n, s]) in
            boxes.patterns.iter().zip(&boxes.counts).zip(ranks)
        {
            // Of its n candidates, s are in the skeleton and r are redundant.
            let kinds = match difficulty {
                Difficulty { is_homogeneous: false, .. } => count,
                Difficulty { has_cut_cells: true, .. } => count.min(outer + 1),
                _ => 1,
            };
            let (r, count, kinds) = (n - s, count as f64, kinds as f64);
            if s > 0.0 {
                let ring = pattern.inside.grown(boxes.thickness).count() - pattern.inside.count();
                let flops = (SUMS_PER_CANDIDATE + 1.0) * n.powi(3) + s * s * r;
                work.building += n
                    * ((ring * grid.channels()) as f64 * seconds::RING_FIELD
                        + n * seconds::BOX_ENTRY)
                    + seconds::FLOP * flops;
            }
            let flops = r * (9.0 * s * s + 12.0 * s * r + 3.0 * r * r);
            work.building += kinds * (seconds::FLOP * flops + seconds::BOX_ENTRY * n * n);
            work.arithmetic +=
                count * (seconds::FLOP * r * (24.0 * s + 8.0 * r) + seconds::SLOT * n);
            work.factors += bytes::COMPLEX * r * (s / 2.0 + kinds * n);
            work.slots += bytes::COMPLEX * count * n;
            let level = &mut levels[pattern.height];
            level.eliminations += bytes::COMPLEX * kinds * r * n;
            level.blocks += bytes::COMPLEX * kinds * s * s;
            level.kinds += kinds;
            level.candidates = level.candidates.max(n);
        }
        work.temporary = temporary(&levels);
        work
    }
}

/// The boxes of one height.
#[derive(Clone, Copy, Default)]
struct LevelPlan {
    /// Bytes of their factors besides T, and of their H.
    eliminations: f64,
    blocks: f64,
    kinds: f64,
    /// The most of any.
    candidates: f64,
}

/// The most bytes that building holds beyond the finished factors.
fn temporary(levels: &[LevelPlan]) -> f64 {
    let at = |height: usize| {
        let LevelPlan { blocks, kinds, candidates, .. } = levels[height];
        let together = kinds.min(at_once(candidates as usize) as f64);
        let unbuilt: f64 = levels[height + 1..].iter().map(|level| level.eliminations).sum();
        levels[height - 1].blocks + blocks + together * WORKING_BYTES * candidates.powi(2) - unbuilt
    };
    (1..levels.len()).map(at).fold(0.0, f64::max)
}
