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
        let in_cut_cells = if self.has_cut_cells { steps::CUT_CELLS * self.spread } else { 0.0 };
        self.spread.sqrt().max(in_cut_cells)
    }

    pub fn skeleton_steps(self) -> f64 {
        1.0 + self.digits / steps::SKELETON_DIGITS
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
