//! How far the last of a sequence of far fields is from their limit.
//!
//! If each step divides the error by g, what is left after a change Δ is Δ/(g − 1). That is either
//! the estimate, with a margin, or it is taken away, which is Richardson's extrapolation.

use super::attempt::{Attempt, FarFieldPattern};
use super::grids::grid_error;
use super::ladder::Ladder;
use super::regime::Regime;

/// Only this part of a gain is trusted, whether the theory gives it or it has been seen.
const TRUSTED_SHARE: f64 = 0.5;
/// At a strong contrast the theory's gain is first cut to this part.
const STRONG_CONTRAST_SHARE: f64 = 0.6;
/// Even a union of unlike tiles gains this much once every element has been split.
const SLIGHTEST_GAIN: f64 = 1.01;
/// The error that is put down to changes that do not fall, in multiples of the last one.
const STALLED: f64 = 8.0;
/// The most that a step is expected to gain on the waves themselves, edges apart.
const WAVE_GAIN: f64 = 9.0;
/// The margin on a geometric tail whose gain is the least that a singularity allows.
const SLOWEST_MARGIN: f64 = 2.2;
/// What extrapolation leaves of its own correction, at the least, over (h/h₀)^(n − d). This
/// term of second order was measured as 0.1 to 0.4 on the built-in tiles.
const SECOND_ORDER: f64 = 0.3;
/// The known rate has set in once it predicts a change to within this part of it.
const RATE_MISFIT: f64 = 0.3;

/// The best guess at the limit of the far fields.
pub struct Limit {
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
    /// The theory assumes smooth data. Without them a gain must be seen to be trusted, and one
    /// change may be small by chance.
    pub is_irregular: bool,
    /// A change below this is only rounding.
    pub noise: f64,
}

/// What is left after a change, in multiples of it, if each step gains this factor, above 1.
fn remainder(gain: f64) -> f64 {
    let trusted = TRUSTED_SHARE * gain;
    if trusted >= 2.0 {
        return 1.0 / (trusted - 1.0);
    }
    // Three times the geometric tail, which joins on at a gain of 4.
    3.0 / (gain - 1.0)
}

/// The same by the theory's gain, or by the one that was seen if that is smaller.
fn seen_remainder(theory: f64, seen: f64) -> f64 {
    let by_sight = if seen > 1.0 { remainder(seen).min(STALLED) } else { STALLED };
    remainder(theory).max(by_sight)
}

/// The change that the last step made in the far field.
struct LastStep {
    change: f64,
    /// That of the step before, if there was one.
    previous: Option<f64>,
    /// The gain that the theory gives.
    theory: f64,
}

impl LastStep {
    fn seen_gain(&self) -> f64 {
        self.previous
            .map_or(f64::INFINITY, |previous| previous / self.change.max(f64::MIN_POSITIVE))
    }

    /// The change, unless it is smaller than this gain allows, and so may be small by chance.
    fn credible_change(&self, most_gain: f64) -> f64 {
        self.change.max(self.previous.unwrap_or(0.0) / most_gain)
    }

    fn error(&self, is_irregular: bool) -> f64 {
        if self.theory <= 1.0 {
            // A level that leaves a whole tile as it was says nothing about it.
            return self.change;
        }
        let left = seen_remainder(self.theory, self.seen_gain());
        match (is_irregular, self.previous) {
            (false, _) => self.change * left,
            (true, Some(_)) => self.credible_change(self.theory) * left,
            (true, None) => self.change * left.max(1.0),
        }
    }

    /// The waves converge fast and the edges slowly, and a change does not show which it comes
    /// from. So either all of it is put down to the edges, or their own error is foretold.
    fn error_with_edges(&self, edge_error: f64) -> f64 {
        let change = self.credible_change(WAVE_GAIN * WAVE_GAIN);
        let slowest = self.theory.min(self.seen_gain());
        let all_edges = change * SLOWEST_MARGIN / (slowest - 1.0).max(SLOWEST_MARGIN / STALLED);
        all_edges.min(change * seen_remainder(WAVE_GAIN, self.seen_gain()) + edge_error)
    }
}

impl Sequence<'_> {
    pub fn limit(&self) -> Limit {
        let finest = Limit {
            far_field: self.last.far_field.clone(),
            terms: vec![(self.last.number, 1.0)],
            error: self.finest_error(),
        };
        match self.extrapolated() {
            Some(other) if other.error.zip(finest.error).is_none_or(|(a, b)| a < b) => other,
            _ => finest,
        }
    }

    /// The finest attempt in which every element is coarser than in the last.
    pub fn wholly_coarser(&self) -> Option<&Attempt> {
        let is_coarser =
            |other: &&Attempt| self.ladder.is_wholly_coarser(other.rung, self.last.rung);
        self.attempts.iter().rfind(is_coarser)
    }

    /// The error of the last attempt as it stands.
    fn finest_error(&self) -> Option<f64> {
        let [earlier @ .., before, last] = self.attempts else { return None };
        let change = |a: &Attempt, b: &Attempt| a.far_field.distance(&b.far_field);
        let step = LastStep {
            change: change(before, last),
            previous: earlier.last().map(|first| change(first, before)),
            theory: self.theory(before),
        };
        let Some(coarser) = self.wholly_coarser() else { return Some(step.change) };
        let whole = change(coarser, last);
        let by_whole = whole * remainder(self.theory(coarser).max(SLIGHTEST_GAIN));
        match self.ladder.regime {
            Regime::Levels if whole <= self.noise => Some(whole),
            Regime::Grids { is_foretold } => {
                grid_error(self.attempts, self.ladder, is_foretold && !self.is_irregular)
            }
            Regime::Levels if self.is_telling(before) => Some(step.error(false)),
            Regime::Levels => Some(step.error(self.is_irregular).max(by_whole)),
            Regime::Edges => Some(step.error_with_edges(last.diagnostics.edge_error)),
            // The errors of the waves and of the boundary may cancel in any one change.
            Regime::Fractal => step.previous.map(|_| step.error(true).max(by_whole)),
        }
    }

    /// Whether the step from this attempt tells of the elements that it left as they were. Those
    /// are smaller than the ones that it split, and with smooth data only the boundary can make
    /// them worse.
    fn is_telling(&self, before: &Attempt) -> bool {
        !self.is_irregular
            && !self.ladder.is_strong
            && self.ladder.splits_boundary(before.rung, self.last.rung)
    }

    /// The gain that the theory gives from a coarser attempt to the last.
    fn theory(&self, coarser: &Attempt) -> f64 {
        let is_late = self.ladder.is_strong && self.ladder.regime == Regime::Levels;
        let share = if is_late { STRONG_CONTRAST_SHARE } else { 1.0 };
        share * self.ladder.gain(coarser.rung, self.last.rung)
    }

    /// The limit according to this attempt and a coarser one.
    fn extrapolated_from(&self, finer: &Attempt) -> Option<Limit> {
        let level = finer.rung.level.checked_sub(self.ladder.extrapolation_lag())?;
        let coarser = self.attempts.iter().find(|attempt| attempt.rung.level == level)?;
        let weight = 1.0 / (self.ladder.gain(coarser.rung, finer.rung) - 1.0);
        Some(Limit {
            far_field: finer.far_field.combined(1.0 + weight, &coarser.far_field, -weight),
            terms: vec![(finer.number, 1.0 + weight), (coarser.number, -weight)],
            error: None,
        })
    }

    /// `None` unless the changes follow the known rate.
    fn extrapolated(&self) -> Option<Limit> {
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
        // What is left should fall at twice the rate, but of the last drift only the rate is assumed.
        let coarser = self.wholly_coarser()?;
        let gain = self.ladder.gain(coarser.rung, last.rung);
        let errors = [
            drift(before)? / (gain - 1.0),
            drift(coarser)? / (gain * gain - 1.0),
            SECOND_ORDER * correction / self.ladder.total_gain(last.rung),
        ];
        Some(Limit { error: errors.into_iter().reduce(f64::max), ..latest })
    }
}
