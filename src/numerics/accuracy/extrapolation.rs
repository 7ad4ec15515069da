//! Richardson's extrapolation, for sound and light on a fractal.
//!
//! If the error on a fine mesh is 1/g of that on a coarse one, the limit of a value F is
//! (g F_fine − F_coarse)/(g − 1).

use super::attempt::Attempt;
use super::ladder::Ladder;
use super::pattern::Pattern;

/// Extrapolation leaves a term of second order: at least this factor, times its correction, times
/// (h/h₀)^(n − d). On the built-in tiles the factor was measured as 0.1 to 0.4.
const SECOND_ORDER: f64 = 0.3;
/// The theoretical rate has set in once two successive extrapolations differ by less than this
/// share of the correction.
const RATE_MISFIT: f64 = 0.3;

pub struct Limit {
    /// It is the sum of these attempts' values, each times its weight. The finest comes first.
    pub terms: Vec<(usize, f64)>,
    pub error: f64,
    /// Whether the changes follow the theoretical rate.
    pub has_rate: bool,
    /// The part of the last change that does not shrink with the values themselves.
    pub share_where_weak: f64,
}

/// The limit of one kind of value. The attempts run from the coarsest to the finest.
pub fn extrapolate(attempts: &[Attempt], ladder: &Ladder, kind: usize) -> Option<Limit> {
    let from = |finer: &Attempt| -> Option<(Pattern, _)> {
        let level = finer.rung.level.checked_sub(ladder.extrapolation_lag())?;
        let coarser = attempts.iter().find(|attempt| attempt.rung.level == level)?;
        let weight = 1.0 / (ladder.gain(coarser.rung, finer.rung) - 1.0);
        let limit = finer.values(kind).combined(1.0 + weight, coarser.values(kind), -weight);
        Some((limit, vec![(finer.number, 1.0 + weight), (coarser.number, -weight)]))
    };
    let [.., before, last] = attempts else { return None };
    let (latest, terms) = from(last)?;
    let drift = |attempt: &Attempt| Some(latest.distance(&from(attempt)?.0));
    let correction = latest.distance(last.values(kind));
    // The error of an extrapolation should fall at twice the rate. That is assumed for the drift from
    // a mesh in which every element is coarser, but only the plain rate for the drift in the last step.
    let coarser = attempts.iter().rfind(|other| ladder.is_wholly_coarser(other.rung, last.rung))?;
    let gain = ladder.gain(coarser.rung, last.rung);
    let errors = [
        drift(before)? / (gain - 1.0),
        drift(coarser)? / (gain * gain - 1.0),
        SECOND_ORDER * correction / ladder.total_gain(last.rung),
    ];
    Some(Limit {
        terms,
        error: errors.into_iter().fold(0.0, f64::max),
        has_rate: drift(before)? <= RATE_MISFIT * correction,
        share_where_weak: latest.share_where_weak(&from(before)?.0),
    })
}
