//! The choice of a preconditioner, by what it costs and what it saves.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::contrast_matrix::ContrastMatrix;
use super::difficulty::Difficulty;
use super::preconditioner::{Preconditioner, Unpreconditioned};
use super::skeleton::{HalvedLattice, SkeletonInverse, SkeletonPlan};
use super::two_grid::{CoarseSpace, FineSpace, TwoGrid};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::{GalerkinRule, Monomials};
use crate::numerics::tuning::{bytes, policy, seconds, steps};

/// A plain description of a preconditioner, from which its cost is known before it is built.
#[derive(Clone, Debug)]
pub enum PreconditionerPlan {
    None,
    TwoGrid(CoarseSpace),
    Skeleton(SkeletonPlan),
}

/// A preconditioner, as plans and reports name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum PreconditionerKind {
    /// GMRES alone.
    None,
    /// An exact solve on a coarse space that follows the waves.
    TwoGrid,
    /// The two-grid method, with the whole of the fine space for its coarse one.
    Lu,
    /// A rough direct solver on a lattice.
    Skeleton,
}

/// A preconditioner that a problem asks for, in place of the planner's choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PreconditionerChoice {
    /// GMRES alone.
    Off,
    /// An exact solve on a coarse space that follows the waves. On a small mesh that is the whole space.
    TwoGrid,
    /// A rough direct solver, for elements on one lattice.
    Skeleton,
}

impl PreconditionerPlan {
    /// `None` if it needs a `lattice`, and there is none.
    pub fn asked_for(
        choice: PreconditionerChoice,
        fine: &FineSpace,
        lattice: &dyn Fn() -> Option<Arc<HalvedLattice>>,
        difficulty: Difficulty,
    ) -> Option<Self> {
        Some(match choice {
            PreconditionerChoice::Off => Self::None,
            PreconditionerChoice::TwoGrid => Self::TwoGrid(fine.coarse_space()),
            PreconditionerChoice::Skeleton => match lattice() {
                Some(it) => Self::Skeleton(SkeletonPlan::new(
                    &it,
                    fine.tree,
                    fine.resonances[0],
                    difficulty,
                )),
                // A few elements show no lattice, and have nothing to leave out of a skeleton.
                None => {
                    Self::TwoGrid(Some(fine.whole()).filter(|it| it.cost < policy::QUICK_FACTORS)?)
                }
            },
        })
    }

    /// The one that is expected to be quickest, weighed against its memory. A mesh has a `lattice`
    /// if its product is by FFT.
    pub fn choose(
        fine: &FineSpace,
        lattice: Option<&Arc<HalvedLattice>>,
        difficulty: Difficulty,
    ) -> Self {
        let usual = Self::without_skeleton(fine, difficulty);
        let usual_cost = usual.total_cost(fine, difficulty);
        let would_stall = difficulty.has_cut_cells && difficulty.spread > policy::WIDE_SPREAD;
        let cost = if would_stall { f64::INFINITY } else { usual_cost };
        // Where the usual plan is quick, even finding the boxes would be a loss.
        let has_chance = |lattice: &&Arc<HalvedLattice>| {
            let [building, correction] = lattice.least_costs(fine.tree);
            let steps = difficulty.waves as f64 * difficulty.skeleton_steps();
            building + steps * (fine.product_cost + correction) < cost
        };
        let Some(lattice) = lattice.filter(has_chance) else { return usual };
        let plan = SkeletonPlan::new(lattice, fine.tree, fine.resonances[0], difficulty);
        let skeleton = Self::Skeleton(plan);
        // As for operators, it must be quicker by the square root of any factor in memory.
        let memory = |plan: &Self| {
            let basis = plan.steps(fine, difficulty).min(policy::LONGEST_BASIS) * fine.unknowns();
            (fine.product_memory + plan.memory(fine, difficulty) + bytes::COMPLEX * basis)
                .max(policy::MODEST_SOLVE)
        };
        let penalty = (memory(&skeleton) / memory(&usual)).max(1.0).sqrt();
        // In space the skeleton is dear, and damping keeps cells of degree 1 and 2 from stalling.
        let is_damped = (1..=2).any(|degree| Monomials::of(3).count(degree) == fine.functions);
        let is_spared = difficulty.has_tails
            && fine.dimension() == 3
            && (is_damped || memory(&skeleton) > policy::LARGEST_FORCED_SKELETON);
        let cost = if is_spared { usual_cost } else { cost };
        let is_fallback = usual.steps(fine, difficulty) > policy::RISKY_STEPS
            && memory(&skeleton) < policy::FALLBACK_MEMORY;
        let is_cheaper = penalty * skeleton.total_cost(fine, difficulty) < cost;
        if is_fallback || is_cheaper { skeleton } else { usual }
    }

    /// A scalar wave always repays the two-grid method. A vector field multiplies its cost by up to
    /// the cube of the components, so the cheapest of three plans is taken.
    fn without_skeleton(fine: &FineSpace, difficulty: Difficulty) -> Self {
        let two_grid = Self::TwoGrid(fine.coarse_space());
        if fine.components() == 1 {
            return two_grid;
        }
        let direct = Some(fine.whole()).filter(CoarseSpace::fits).map(Self::TwoGrid);
        let cost = |plan: &Self| plan.total_cost(fine, difficulty);
        let first = if difficulty.has_tails && difficulty.spread > policy::COARSE_SPREAD {
            Self::None
        } else {
            two_grid
        };
        let others = direct.into_iter().chain([Self::None]);
        others.fold(first, |best, plan| if cost(&plan) < cost(&best) { plan } else { best })
    }

    pub fn kind(&self) -> PreconditionerKind {
        match self {
            Self::None => PreconditionerKind::None,
            Self::TwoGrid(space) if space.band.is_none() => PreconditionerKind::Lu,
            Self::TwoGrid(_) => PreconditionerKind::TwoGrid,
            Self::Skeleton(_) => PreconditionerKind::Skeleton,
        }
    }

    /// Whether two plans for one mesh and one material build the same thing.
    pub fn builds_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::TwoGrid(first), Self::TwoGrid(second)) => first == second,
            _ => self.kind() == other.kind(),
        }
    }

    /// Rough seconds on one core, to build it and for each correction.
    pub fn costs(&self, difficulty: Difficulty) -> [f64; 2] {
        match self {
            Self::None => [0.0; 2],
            Self::TwoGrid(space) => [space.cost, space.correction_cost()],
            Self::Skeleton(SkeletonPlan { work, .. }) => {
                [work.building, work.correction(difficulty.width())]
            }
        }
    }

    /// Rough seconds on one core, to build it and to solve with it for every incident field.
    pub fn total_cost(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        let steps = self.steps(fine, difficulty);
        let [building, correction] = self.costs(difficulty);
        let basis = steps.min(policy::LONGEST_BASIS) / 2.0;
        let orthogonalisation = seconds::ORTHOGONALISATION * fine.unknowns() * basis;
        building
            + difficulty.waves as f64 * steps * (fine.product_cost + correction + orthogonalisation)
    }

    /// The steps for which GMRES is first tried with no preconditioner; usually none. The trial
    /// lasts as long as building would, so a failure at most doubles the time.
    pub fn trial_steps(&self, fine: &FineSpace, difficulty: Difficulty) -> usize {
        let plain = difficulty.plain_steps();
        match self {
            // The coarse matrix of many parts grows as their square, yet they often need no help.
            Self::TwoGrid(space) if fine.tree.roots.len() >= policy::MANY_PARTS => {
                let shapes: FxHashSet<_> = fine.tree.roots.iter().map(|root| root.branch).collect();
                let building =
                    space.cost + seconds::COARSE_PART_PAIR * (shapes.len() as f64).powi(2) / 2.0;
                let steps = building / (difficulty.waves as f64 * fine.product_cost);
                if building > policy::WORTH_A_TRIAL && steps > policy::TRIAL_SHARE * plain {
                    steps as usize
                } else {
                    0
                }
            }
            // A body that absorbs, or whose index is low, traps fewer waves than the model expects.
            Self::Skeleton(plan) if fine.components() > 1 => {
                let expected = Self::None.steps(fine, difficulty);
                let steps = expected * plan.work.building / Self::None.total_cost(fine, difficulty);
                if expected > 2.0 * plain && steps > plain { steps as usize } else { 0 }
            }
            _ => 0,
        }
    }

    /// The steps that GMRES is expected to take with this preconditioner.
    pub fn steps(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        let (digits, fine_modes) = (difficulty.digits, difficulty.fine_modes());
        match self {
            Self::None => difficulty.trapped_steps(fine.dimension()),
            Self::Skeleton(_) => difficulty.skeleton_steps(),
            Self::TwoGrid(space) if space.misses_waves() => {
                difficulty.trapped_steps(fine.dimension())
            }
            Self::TwoGrid(space) if fine.components() == 1 => {
                steps::TWO_GRID * fine.slowdown(space)
            }
            Self::TwoGrid(space) if space.band.is_none() => {
                difficulty.direct_steps(steps::LU_DIGITS)
            }
            Self::TwoGrid(space) => digits * (fine_modes + fine.slowdown(space)),
        }
    }

    /// The length of the Krylov basis, if memory has `room` for so many vectors.
    pub fn restart(&self, fine: &FineSpace, difficulty: Difficulty, room: f64) -> usize {
        let needed =
            (steps::PLATE_MARGIN * self.steps(fine, difficulty)).min(policy::LONGEST_BASIS);
        let affordable = room.clamp(policy::RESTARTS[0], policy::RESTARTS[1]);
        let length = match self {
            Self::Skeleton(_) => (steps::SKELETON_MARGIN * difficulty.skeleton_steps())
                .clamp(policy::RESTARTS[0], 2.0 * policy::LONGEST_BASIS),
            _ if fine.components() == 1 => affordable,
            // Restarts would slow a vector field down.
            _ => affordable.max(needed),
        };
        length as usize
    }

    /// The vectors of the fine mesh that each solve holds, for a basis of this length.
    pub fn vectors(&self, restart: usize) -> f64 {
        // Its corrections are as long as the vectors of the basis.
        restart as f64 * if matches!(self, Self::Skeleton(_)) { 2.0 } else { 1.0 }
    }

    /// Bytes that it holds.
    pub fn memory(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        match self {
            Self::None => 0.0,
            Self::TwoGrid(space) => space.memory(),
            Self::Skeleton(plan) => {
                let vectors = self.vectors(self.restart(fine, difficulty, 0.0));
                plan.work.memory(difficulty.width(), bytes::COMPLEX * fine.unknowns() * vectors)
            }
        }
    }

    pub fn build(
        &self,
        rule: &GalerkinRule,
        tree: &Tree,
        contrast: &ContrastMatrix,
    ) -> Box<dyn Preconditioner> {
        match self {
            Self::None => Box::new(Unpreconditioned),
            Self::Skeleton(plan) => Box::new(SkeletonInverse::new(rule, tree, plan, contrast)),
            Self::TwoGrid(space) => Box::new(TwoGrid::new(rule, tree, space, contrast)),
        }
    }
}
