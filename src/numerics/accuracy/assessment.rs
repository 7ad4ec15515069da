//! Adds up the errors of a search's best result, and says what stands between it and the accuracy.

use std::fmt;

use super::attempt::Attempt;
use super::convergence::Sequence;
use super::ladder::Ladder;
use super::regime::Regime;
use super::wanted::Accuracy;

/// The relative error that GMRES may leave in a far field, in multiples of its tolerance.
const RESIDUAL_MARGIN: f64 = 10.0;
/// The norms of the solution and of the response to the resonance probe must change by less than
/// this between meshes. Until then a resonance may still be moving towards the problem's k, without
/// yet showing in the far field.
const SETTLED_NORM: f64 = 0.1;
/// The far field, too, must change by less than this share of itself.
const SETTLED_FAR_FIELD: f64 = 0.5;

/// The first split of a tile gains less than later ones, and may leave this share of the error.
const LEFT_BY_FIRST_SPLIT: f64 = 0.15;
/// A cubature error above this share of the allowed error is also blamed for the changes between
/// meshes, which it makes erratic.
const NOTICEABLE: f64 = 0.1;

/// The main reason why a result is not known to be within the accuracy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// The meshes agree, but they have elements in common, so that agreement proves nothing.
    NoCoarserMesh,
    /// The ordinary case: the error falls as it should, and is still too large.
    Coarse,
    /// The field inside still changes much from mesh to mesh.
    Unsettled,
    /// On a fractal, the changes do not yet follow the rate that extrapolation needs.
    NoRate,
    Sampling,
    RoughMaterial,
    SmallParts,
    Rounding {
        least: f64,
    },
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NoCoarserMesh => "no mesh with coarser elements everywhere has been compared",
            Self::Coarse => "the mesh is too coarse",
            Self::Unsettled => {
                "the field inside still changes from mesh to mesh, as it does near a resonance"
            }
            Self::NoRate => "the far field does not yet converge at the rate for this boundary",
            Self::Sampling => {
                "the material or source has a jump, kink or peak that the mesh's samples miss"
            }
            Self::RoughMaterial => "the material varies too quickly within the elements",
            Self::SmallParts => "some parts are too small for the mesh to have split them",
            Self::Rounding { least } => {
                return write!(formatter, "rounding errors allow no better than {least:.0e}");
            }
        })
    }
}

pub struct Assessment {
    /// The result is the sum of these attempts, each times its weight. The finest comes first.
    pub terms: Vec<(usize, f64)>,
    /// The far field's largest modulus.
    pub largest: f64,
    /// The absolute error that the accuracy allows.
    pub allowed: f64,
    /// `None` if there is nothing to compare the result with.
    pub error: Option<f64>,
    /// The error that GMRES and the matrix's quadrature may leave, however fine the mesh.
    pub least_error: f64,
    /// `None` if the accuracy is reached.
    pub doubt: Option<Doubt>,
}

impl Assessment {
    /// The attempts run from the coarsest to the finest.
    pub fn of(attempts: &[Attempt], ladder: &Ladder, wanted: Accuracy) -> Option<Self> {
        let last = attempts.last()?;
        let diagnostics = &last.diagnostics;
        let least_error = least_error(last, ladder, wanted);
        let is_irregular = diagnostics.is_irregular;
        let sequence = Sequence { ladder, attempts, last, is_irregular, noise: least_error };
        let limit = sequence.limit();
        let largest = limit.far_field.largest();
        let allowed = wanted.allowed(largest);
        let magnified: f64 = limit.terms.iter().map(|(_, weight)| weight.abs()).sum();
        let assessed = |error, doubt| {
            Some(Self { terms: limit.terms.clone(), largest, allowed, error, least_error, doubt })
        };
        let Some(by_mesh) = limit.error else { return assessed(None, Some(Doubt::Coarse)) };

        let coarser = sequence.comparison_mesh();
        let lacks_rate = ladder.regime == Regime::Fractal && limit.terms.len() == 1;
        let why_meshes_differ = if diagnostics.sampling_error > NOTICEABLE * allowed {
            Doubt::Sampling
        } else if lacks_rate {
            Doubt::NoRate
        } else {
            Doubt::Coarse
        };
        let parts = [
            (by_mesh, why_meshes_differ),
            (magnified * diagnostics.sampling_error, Doubt::Sampling),
            (magnified * diagnostics.roughness_error, Doubt::RoughMaterial),
            (coarser.map_or(0.0, |coarser| small_parts_error(coarser, last)), Doubt::SmallParts),
        ];
        let sum: f64 = parts.iter().map(|(error, _)| error).sum();
        let error = if sum < least_error { least_error } else { sum };
        let (_, greatest) = parts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        match coarser {
            // Until the solution has settled, a small change is no evidence of a small error.
            Some(coarser) if !is_settled(coarser, last) => {
                let is_main = by_mesh >= sum - by_mesh;
                let error = Some(error).filter(|&error| error > allowed);
                assessed(error, Some(if is_main { Doubt::Unsettled } else { greatest }))
            }
            None if sum <= allowed.max(least_error) => assessed(None, Some(Doubt::NoCoarserMesh)),
            _ if error <= allowed => assessed(Some(error), None),
            _ if sum <= least_error => {
                assessed(Some(error), Some(Doubt::Rounding { least: least_error }))
            }
            _ => assessed(Some(error), Some(greatest)),
        }
    }
}

/// The error that no finer mesh removes. A residual is relative to the far field, and a resonance
/// magnifies it twice: as the wave enters, and as it leaves.
fn least_error(attempt: &Attempt, ladder: &Ladder, wanted: Accuracy) -> f64 {
    let largest = attempt.far_field.largest();
    // The size of far field for which the tolerance was chosen, unless this one is far weaker.
    let usual = (wanted.allowed(largest) / libm::exp10(-ladder.digits)).min(10.0 * largest);
    let magnified = largest * attempt.diagnostics.amplification.powi(2);
    let by_residual = attempt.tolerance * (RESIDUAL_MARGIN * usual).max(magnified);
    by_residual.max(attempt.diagnostics.matrix_error * magnified)
}

/// The error in parts that no mesh has split, or that have only just been split. It counts only at
/// equal degrees: a higher degree improves such a part too, so the change then shows its error.
fn small_parts_error(coarser: &Attempt, finer: &Attempt) -> f64 {
    if coarser.rung.degree < finer.rung.degree {
        return 0.0;
    }
    let unsplit = finer.diagnostics.unsplit_error;
    let newly_split = (coarser.diagnostics.unsplit_error - unsplit).max(0.0);
    unsplit + LEFT_BY_FIRST_SPLIT * newly_split.min(coarser.far_field.distance(&finer.far_field))
}

fn is_settled(coarser: &Attempt, finer: &Attempt) -> bool {
    let agree = |a: f64, b: f64| (a - b).abs() <= SETTLED_NORM * b;
    let [before, after] = [&coarser.diagnostics, &finer.diagnostics];
    let change = coarser.far_field.distance(&finer.far_field);
    agree(before.norm, after.norm)
        && agree(before.response, after.response)
        && change <= SETTLED_FAR_FIELD * finer.far_field.largest()
}
