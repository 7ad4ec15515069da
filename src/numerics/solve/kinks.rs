//! Finds the cut cells that hold two materials with a smooth boundary between them, and their kinks.

use std::sync::{Arc, Mutex};

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::filling::{Filling, SEAM};
use crate::numerics::array::lock;
use crate::numerics::domain::CutMesh;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::Components;
use crate::numerics::linear::{Jump, Kink, Sides, non_solutions};
use crate::numerics::physics::Medium;
use crate::numerics::problem::WaveProblem;

const OUTSIDE: Medium = Medium { contrast: Complex64::ZERO, density: 1.0 };
/// Where ε jumps by less than this part, a laminate errs by too little to repay the work of a kink.
const WEAK_JUMP: f64 = 0.05;
/// A hollow is deep if its curvature, in halves of a side, times the jump's ratio is over this.
const DEEP_HOLLOW: f64 = 0.05;
/// The materials and sizes of cell whose equations are remembered.
const MOST_REMEMBERED: usize = 16;

pub struct Kinks<'a> {
    cuts: &'a CutMesh,
    problem: &'a WaveProblem,
    components: Components,
    remembered: Mutex<Vec<Remembered>>,
}

/// The arguments and the result of [`non_solutions`].
type Remembered = ((f64, Complex64), Arc<DMatrix<Complex64>>);

impl<'a> Kinks<'a> {
    pub fn new(cuts: &'a CutMesh, problem: &'a WaveProblem) -> Self {
        let components = problem.discretisation.waves.physics().components(cuts.dimension());
        Self { cuts, problem, components, remembered: Mutex::default() }
    }

    pub fn in_cell(&self, centre: &Vector, fillings: &[Filling]) -> Option<Kink> {
        let Self { cuts, problem, components, .. } = *self;
        let physics = problem.discretisation.waves.physics();
        let contrast = |medium| physics.contrast(components.scalars, medium);
        let side =
            |it: &Filling| Some((Some(it.share.part), it.even_medium(&|at| 1.0 + contrast(at))?));
        // The first share is on top, so its own boundary is the one in the cell.
        let (top, inside, outside) = match fillings {
            [top] => (top.share, side(top)?, (None, OUTSIDE)),
            [top, rest] if cuts.fill(centre).fraction() > 1.0 - SEAM => {
                (top.share, side(top)?, side(rest)?)
            }
            _ => return None,
        };
        let contrasts = [inside.1, outside.1].map(contrast);
        if ratio(contrasts).norm() < WEAK_JUMP {
            return None;
        }
        let interface = cuts.interface(centre, top.part)?;
        let mut far_moments = top.moments.clone();
        let (interface, (near_part, near), (_, far)) =
            if is_inside_near(contrasts, interface.curvature()) {
                far_moments.iter_mut().for_each(|moment| *moment = -*moment);
                far_moments[0] += 1.0;
                (interface, inside, outside)
            } else {
                (interface.reversed(), outside, inside)
            };

        let wavenumber = problem.discretisation.wavenumber;
        let jump = Jump {
            interface,
            frame: *cuts.frame(),
            components,
            ratio: ratio([near, far].map(contrast)),
            step: near.contrast - far.contrast,
            phase: wavenumber * cuts.placement(centre).ratio,
        };
        let far_contrast = |component| wavenumber.powi(2) * physics.contrast(component, far);
        let far_contrasts = (0..components.count()).map(far_contrast).collect();
        let non_solutions = self.non_solutions(jump.phase, near.contrast)?;
        let is_near_metal = contrast(near).re < -1.0;
        Kink::new(
            cuts,
            jump,
            Sides { near_part, is_near_metal, far_moments, far_contrasts, non_solutions },
        )
    }

    fn non_solutions(&self, phase: f64, contrast: Complex64) -> Option<Arc<DMatrix<Complex64>>> {
        if let Some((_, known)) = lock(&self.remembered).iter().find(|it| it.0 == (phase, contrast))
        {
            return Some(known.clone());
        }
        let matrix = Arc::new(non_solutions(self.cuts, self.components, phase, contrast)?);
        let mut remembered = lock(&self.remembered);
        remembered.insert(0, ((phase, contrast), matrix.clone()));
        remembered.truncate(MOST_REMEMBERED);
        Some(matrix)
    }
}

/// The first ε over the second, less 1, from their contrasts.
fn ratio([first, second]: [Complex64; 2]) -> Complex64 {
    (first - second) / (1.0 + second)
}

/// Whether the inside's field is the polynomial, given the contrasts inside and outside.
///
/// It is that of the stronger side, whose contrast would magnify the errors of continuing it. But
/// continuing a field into a hollow of lower ε is unstable, so a deep one has the polynomial itself.
fn is_inside_near([inside, outside]: [Complex64; 2], curvature: f64) -> bool {
    let is_deep = |sides, hollowness: f64| ratio(sides).re.max(0.0) * hollowness > DEEP_HOLLOW;
    if inside.norm() >= outside.norm() {
        !is_deep([inside, outside], -curvature)
    } else {
        is_deep([outside, inside], curvature)
    }
}
