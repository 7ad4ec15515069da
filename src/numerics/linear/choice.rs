//! The choice of a preconditioner, by what it costs and what it saves.

use rustc_hash::FxHashSet;

use super::contrast_matrix::ContrastMatrix;
use super::preconditioner::{Preconditioner, Unpreconditioned};
use super::two_grid::{CoarseSpace, FineSpace, TwoGrid};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::GalerkinRule;

/// A typical solve's products, for a scalar wave with the two-grid method.
const SCALAR_PRODUCTS: f64 = 9.0;
/// Digits that each step gains where the whole matrix is factored: those of its quadrature.
const DIGITS_PER_DIRECT_STEP: f64 = 2.5;
/// Seconds on one core to orthogonalise one unknown against one vector of the basis.
const ORTHOGONALISATION_COST: f64 = 2e-9;
/// A plate guides waves, and takes up to this many times the steps of a cube of its volume.
const STEPS_MARGIN: f64 = 4.0;
/// Seconds on one core for the coarse block between two parts that are turned in a way of their own.
const PAIR_COST: f64 = 5e-5;
/// GMRES is tried alone only on a union of at least this many parts…
const MANY_PARTS: usize = 50;
/// …whose preconditioner takes more seconds than this…
const DEAR: f64 = 1.0;
/// …and if it can be given this share of the steps that a compact scatterer of its volume takes.
const SCATTERED_SHARE: f64 = 0.2;

/// A plain description of a preconditioner, from which its cost is known before it is built.
#[derive(Clone, Copy, Debug)]
pub enum PreconditionerPlan {
    None,
    TwoGrid(CoarseSpace),
}

/// What decides how many steps GMRES takes, besides the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Difficulty {
    /// Of the residual that is wanted.
    pub digits: f64,
    /// The phase by which a wave falls behind in crossing the scatterer.
    pub delay: f64,
    /// A vector field has modes at every scale, whose eigenvalues spread over this ratio.
    pub spread: f64,
    /// The incident fields that will share the preconditioner.
    pub waves: usize,
}

impl Difficulty {
    /// With no preconditioner. The factors are fitted like those of the other plans.
    fn plain_steps(self) -> f64 {
        self.digits * (self.spread.sqrt() + 0.9 * self.delay.powf(1.3))
    }
}

impl PreconditionerPlan {
    /// A scalar wave always repays the two-grid method. A vector field multiplies its cost by up to
    /// the cube of the components, so the cheapest of three plans is taken.
    pub fn choose(fine: &FineSpace, difficulty: Difficulty) -> Self {
        let two_grid = Self::TwoGrid(fine.coarse_space());
        if fine.components() == 1 {
            return two_grid;
        }
        let direct = Some(fine.whole()).filter(CoarseSpace::fits).map(Self::TwoGrid);
        let cost = |plan: &Self| plan.total_cost(fine, difficulty);
        let others = direct.into_iter().chain([Self::None]);
        others.fold(two_grid, |best, plan| if cost(&plan) < cost(&best) { plan } else { best })
    }

    /// Rough seconds on one core, to build it and to solve with it for every incident field.
    pub fn total_cost(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        let steps = self.steps(fine, difficulty);
        let (building, correction) = match self {
            Self::None => (0.0, 0.0),
            Self::TwoGrid(space) => (space.cost, space.correction_cost()),
        };
        let step = match fine.components() {
            1 => 1.5 * fine.product_cost,
            _ => {
                fine.product_cost
                    + correction
                    + ORTHOGONALISATION_COST * fine.unknowns() * steps / 2.0
            }
        };
        building + difficulty.waves as f64 * steps * step
    }

    /// The steps for which GMRES is first tried with no preconditioner; usually none. The coarse
    /// matrix of many parts grows as their square, yet separate parts often need no help. The trial
    /// lasts as long as building would, so a failure at most doubles the time.
    pub fn trial_steps(&self, fine: &FineSpace, difficulty: Difficulty) -> usize {
        let Self::TwoGrid(space) = self else { return 0 };
        let shapes: FxHashSet<usize> = fine.tree.roots.iter().map(|root| root.branch).collect();
        let building = space.cost + PAIR_COST * (shapes.len() as f64).powi(2) / 2.0;
        let steps = building / (difficulty.waves as f64 * fine.product_cost);
        let is_worth_trying = fine.tree.roots.len() >= MANY_PARTS
            && building > DEAR
            && steps > SCATTERED_SHARE * difficulty.plain_steps();
        if is_worth_trying { steps as usize } else { 0 }
    }

    /// The factors are fitted to solves of cubes, plates and snowflakes of index 1.3 to 2.
    fn steps(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        let Difficulty { digits, spread, .. } = difficulty;
        let fine_modes = spread.sqrt();
        match self {
            _ if fine.components() == 1 => SCALAR_PRODUCTS,
            Self::None => difficulty.plain_steps(),
            Self::TwoGrid(space) if space.band.is_none() => 1.0 + digits / DIGITS_PER_DIRECT_STEP,
            Self::TwoGrid(space) => digits * (fine_modes + fine.slowdown(space)),
        }
    }

    /// The Krylov vectors that a vector field needs, since restarts would slow it down.
    pub fn basis_needed(&self, fine: &FineSpace, difficulty: Difficulty) -> f64 {
        if fine.components() == 1 { 0.0 } else { STEPS_MARGIN * self.steps(fine, difficulty) }
    }

    /// Bytes that it holds.
    pub fn memory(&self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::TwoGrid(space) => space.memory(),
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
            Self::TwoGrid(space) => Box::new(TwoGrid::new(rule, tree, space, contrast)),
        }
    }
}
