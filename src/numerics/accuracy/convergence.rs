//! Estimates how far the last of a sequence of far fields is from their limit.
//!
//! If each step divides the error by a gain g, then the error that remains after a change Δ is the
//! geometric tail Δ/(g − 1). Usually that tail, with a margin, is the estimate. On a fractal it is
//! subtracted instead, which is Richardson's extrapolation.

use super::attempt::{Attempt, FarFieldPattern};
use super::grids::grid_error;
use super::ladder::Ladder;
use super::regime::Regime;

/// Only this share of a gain is trusted, whether it comes from the theory or has been observed.
const TRUSTED_SHARE: f64 = 0.5;
/// At a strong contrast, the theoretical gain is first multiplied by this.
const STRONG_CONTRAST_SHARE: f64 = 0.6;
/// Even a union of unlike tiles gains this much once every element has been split.
const SLIGHTEST_GAIN: f64 = 1.01;
/// If the changes do not fall, the error is taken as this many times the last one.
const STALLED_REMAINDER: f64 = 8.0;
/// The most that a step is expected to gain in resolving the wave, away from any edges.
const WAVE_GAIN: f64 = 9.0;
/// The safety factor on a geometric tail that is summed with the slow gain of an edge.
const SLOWEST_MARGIN: f64 = 2.2;
/// Extrapolation leaves a term of second order: at least this factor, times its correction, times
/// (h/h₀)^(n − d). On the built-in tiles the factor was measured as 0.1 to 0.4.
const SECOND_ORDER: f64 = 0.3;
/// The theoretical rate has set in once two successive extrapolations differ by less than this
/// share of the correction.
const RATE_MISFIT: f64 = 0.3;

/// The best guess at the limit of the far fields.
pub struct FarFieldLimit {
    pub far_field: FarFieldPattern,
    /// It is the sum of these attempts' far fields, each times its weight. The finest comes first.
    pub terms: Vec<(usize, f64)>,
    /// `None` until there are enough attempts to tell.
    pub error: Option<f64>,
}

pub struct Sequence<'a> {
    pub ladder: &'a Ladder,
    /// From the coarsest to the finest, which is `last`.
    pub attempts: &'a [Attempt],
    pub last: &'a Attempt,
    /// Whether the material or the incident field is rougher than the theory assumes. A gain must
    /// then be observed to be trusted, and a single change may be small by chance.
    pub is_irregular: bool,
    /// A change below this is only rounding.
    pub noise: f64,
}

/// The error that remains after a change, in multiples of that change, if each step has this gain.
/// The gain is above 1.
fn remainder(gain: f64) -> f64 {
    let trusted = TRUSTED_SHARE * gain;
    if trusted >= 2.0 {
        return 1.0 / (trusted - 1.0);
    }
    // Half of so small a gain is no gain, so take three times the tail. At 4 the two rules agree.
    3.0 / (gain - 1.0)
}

/// The remainder for the theoretical gain, or for the observed gain if that is smaller.
fn observed_remainder(theory: f64, observed: f64) -> f64 {
    let by_observation =
        if observed > 1.0 { remainder(observed).min(STALLED_REMAINDER) } else { STALLED_REMAINDER };
    remainder(theory).max(by_observation)
}

/// The change that the last step made in the far field.
struct LastStep {
    change: f64,
    /// The change that the step before made, if there was one.
    previous: Option<f64>,
    /// The gain that the theory gives.
    theory: f64,
}

impl LastStep {
    fn observed_gain(&self) -> f64 {
        self.previous
            .map_or(f64::INFINITY, |previous| previous / self.change.max(f64::MIN_POSITIVE))
    }

    /// The change, but no less than the previous one over `most_gain`. A change that fell faster
    /// than that may be small by chance.
    fn credible_change(&self, most_gain: f64) -> f64 {
        self.change.max(self.previous.unwrap_or(0.0) / most_gain)
    }

    fn error(&self, is_irregular: bool) -> f64 {
        if self.theory <= 1.0 {
            // A level that leaves a whole tile as it was says nothing about it.
            return self.change;
        }
        let left = observed_remainder(self.theory, self.observed_gain());
        match (is_irregular, self.previous) {
            (false, _) => self.change * left,
            (true, Some(_)) => self.credible_change(self.theory) * left,
            (true, None) => self.change * left.max(1.0),
        }
    }

    /// The wave is resolved quickly and the edges slowly, and a change does not show which of them
    /// caused it. So there are two estimates, of which the smaller holds. One blames the whole
    /// change on the edges. The other blames it on the wave, and adds the `indicator` for the
    /// edges.
    fn error_with_edges(&self, indicator: f64) -> f64 {
        let change = self.credible_change(WAVE_GAIN * WAVE_GAIN);
        let slowest = self.theory.min(self.observed_gain());
        let if_from_edges =
            change * SLOWEST_MARGIN / (slowest - 1.0).max(SLOWEST_MARGIN / STALLED_REMAINDER);
        if_from_edges.min(change * observed_remainder(WAVE_GAIN, self.observed_gain()) + indicator)
    }
}

impl Sequence<'_> {
    pub fn limit(&self) -> FarFieldLimit {
        let finest = FarFieldLimit {
            far_field: self.last.far_field.clone(),
            terms: vec![(self.last.number, 1.0)],
            error: self.finest_error(),
        };
        match self.extrapolated() {
            Some(other) if other.error.zip(finest.error).is_none_or(|(a, b)| a < b) => other,
            _ => finest,
        }
    }

    /// The finest attempt in which every element is coarser, or of lower degree, than in the last.
    pub fn comparison_mesh(&self) -> Option<&Attempt> {
        let is_coarser =
            |other: &&Attempt| self.ladder.is_wholly_coarser(other.rung, self.last.rung);
        self.attempts.iter().rfind(is_coarser)
    }

    /// The error of the last attempt, without extrapolation.
    fn finest_error(&self) -> Option<f64> {
        let [earlier @ .., before, last] = self.attempts else { return None };
        let change = |a: &Attempt, b: &Attempt| a.far_field.distance(&b.far_field);
        let step = LastStep {
            change: change(before, last),
            previous: earlier.last().map(|first| change(first, before)),
            theory: self.theoretical_gain(before),
        };
        let Some(coarser) = self.comparison_mesh() else { return Some(step.change) };
        let whole_change = change(coarser, last);
        let by_comparison_mesh =
            whole_change * remainder(self.theoretical_gain(coarser).max(SLIGHTEST_GAIN));
        match self.ladder.regime {
            Regime::Levels if whole_change <= self.noise => Some(whole_change),
            Regime::Grids { has_reliable_indicator } => {
                grid_error(self.attempts, self.ladder, has_reliable_indicator && !self.is_irregular)
            }
            Regime::Levels if self.last_step_suffices(before) => Some(step.error(false)),
            Regime::Levels => Some(step.error(self.is_irregular).max(by_comparison_mesh)),
            Regime::Edges => Some(step.error_with_edges(last.diagnostics.boundary_indicator)),
            // The errors of the waves and of the boundary may cancel in any one change.
            Regime::Fractal => step.previous.map(|_| step.error(true).max(by_comparison_mesh)),
        }
    }

    /// Whether the step from `before` shows the whole error, although it left some elements as they
    /// were. Those are smaller than the ones that it split, so with smooth data they have the
    /// smaller error, unless they lie on the boundary.
    fn last_step_suffices(&self, before: &Attempt) -> bool {
        !self.is_irregular
            && !self.ladder.has_strong_contrast
            && self.ladder.splits_boundary(before.rung, self.last.rung)
    }

    /// The gain that the theory gives from a coarser attempt to the last.
    fn theoretical_gain(&self, coarser: &Attempt) -> f64 {
        let is_late = self.ladder.has_strong_contrast && self.ladder.regime == Regime::Levels;
        let share = if is_late { STRONG_CONTRAST_SHARE } else { 1.0 };
        share * self.ladder.gain(coarser.rung, self.last.rung)
    }

    /// Richardson's extrapolation, (g F_fine − F_coarse)/(g − 1), from this attempt and a coarser
    /// one.
    fn extrapolated_from(&self, finer: &Attempt) -> Option<FarFieldLimit> {
        let level = finer.rung.level.checked_sub(self.ladder.extrapolation_lag())?;
        let coarser = self.attempts.iter().find(|attempt| attempt.rung.level == level)?;
        let weight = 1.0 / (self.ladder.gain(coarser.rung, finer.rung) - 1.0);
        Some(FarFieldLimit {
            far_field: finer.far_field.combined(1.0 + weight, &coarser.far_field, -weight),
            terms: vec![(finer.number, 1.0 + weight), (coarser.number, -weight)],
            error: None,
        })
    }

    /// The extrapolated limit with its error. `None` unless the changes follow the theoretical
    /// rate.
    fn extrapolated(&self) -> Option<FarFieldLimit> {
        let [.., before, last] = self.attempts else { return None };
        if self.ladder.regime != Regime::Fractal {
            return None;
        }
        let latest = self.extrapolated_from(last)?;
        let drift = |from: &Attempt| {
            Some(latest.far_field.distance(&self.extrapolated_from(from)?.far_field))
        };
        let correction = latest.far_field.distance(&last.far_field);
        if drift(before)? > RATE_MISFIT * correction {
            return None;
        }
        // The error of an extrapolation should fall at twice the rate. That is assumed for the
        // drift from the comparison mesh, but only the plain rate for the drift in the last step.
        let coarser = self.comparison_mesh()?;
        let gain = self.ladder.gain(coarser.rung, last.rung);
        let errors = [
            drift(before)? / (gain - 1.0),
            drift(coarser)? / (gain * gain - 1.0),
            SECOND_ORDER * correction / self.ladder.total_gain(last.rung),
        ];
        Some(FarFieldLimit { error: errors.into_iter().reduce(f64::max), ..latest })
    }
}
