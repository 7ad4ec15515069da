//! What makes a problem hard for GMRES, and the steps that it is then expected to take.

use crate::numerics::tuning::{policy, steps};

/// What the choice of a preconditioner needs to know of a problem, besides its mesh.
#[derive(Clone, Copy, Debug)]
pub struct Difficulty {
    /// The decimal digits by which the residual must fall.
    pub digits: f64,
    /// A vector field has modes at every scale, whose eigenvalues spread over this ratio.
    pub spread: f64,
    /// What an error in k²G is magnified by: about the largest modulus of the contrast.
    pub strength: f64,
    /// The phase by which a wave that crosses the scatterer falls behind one outside it.
    pub phase_shift: f64,
    /// Whether there is one material, and it is constant.
    pub is_homogeneous: bool,
    /// Whether the elements at the boundary are only partly filled.
    pub has_cut_cells: bool,
    /// Whether those have tails, which no preconditioner knows of.
    pub has_tails: bool,
    /// Whether the field is a vector, on elements that meet along fractals.
    pub is_singular: bool,
    /// The incident fields that will share the preconditioner.
    pub waves: usize,
}

impl Difficulty {
    /// The residuals that the preconditioner takes at a time.
    pub fn width(self) -> usize {
        if self.waves > 2 { policy::RESIDUALS_TOGETHER } else { 1 }
    }

    /// The steps that a vector field's finest modes cost, for each digit.
    pub fn fine_modes(self) -> f64 {
        match self {
            Self { has_tails: true, .. } => steps::DAMPED * self.spread.sqrt(),
            Self { has_cut_cells: true, .. } => {
                self.spread.sqrt().max(steps::CUT_CELLS * self.spread)
            }
            _ => self.spread.sqrt(),
        }
    }

    /// The steps with a direct solver that gains so many digits in each, unless tails slow it.
    pub fn direct_steps(self, digits_per_step: f64) -> f64 {
        let by_tails = if self.has_tails { steps::TAILS * self.spread.sqrt() } else { 0.0 };
        1.0 + (self.digits / digits_per_step).max(self.digits * by_tails)
    }

    pub fn skeleton_steps(self) -> f64 {
        self.direct_steps(steps::SKELETON_DIGITS)
    }

    /// The steps with no preconditioner, if no wave is trapped.
    pub fn plain_steps(self) -> f64 {
        self.digits
            * (self.fine_modes() + steps::PLAIN_FACTOR * self.phase_shift.powf(steps::PLAIN_POWER))
    }

    /// The same if the scatterer is one body, in which each trapped wave costs a step of its own.
    pub fn trapped_steps(self, dimension: usize) -> f64 {
        let trapping = 1.0 + (self.phase_shift / steps::TRAPPING_PHASE).powi(4);
        self.plain_steps() * if dimension == 3 { trapping.min(steps::MOST_TRAPPING) } else { 1.0 }
    }
}
