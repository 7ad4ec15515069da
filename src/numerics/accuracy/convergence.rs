//! How far the last of a sequence of far fields is from their limit.
//!
//! If each step divides the error by g, what is left after a change Δ is Δ/(g − 1). That is either
//! the estimate, with a margin, or it is taken away, which is Richardson's extrapolation.

use super::attempt::{Attempt, FarFieldPattern};
use super::ladder::{Ladder, Regime};

/// Only this part of a gain is trusted, whether the theory gives it or it has been seen.
const TRUSTED_SHARE: f64 = 0.5;
/// The error that is put down to changes that do not fall, in multiples of the last one.
const STALLED: f64 = 8.0;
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

/// What is left after a change, in multiples of it, if the step gained this factor.
fn remainder(gain: f64) -> f64 {
    let trusted = TRUSTED_SHARE * gain;
    if trusted >= 2.0 {
        return 1.0 / (trusted - 1.0);
    }
    // Three times the geometric tail, which joins on at a gain of 4.
    3.0 / (gain - 1.0).max(3.0 / STALLED)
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

    fn finest_error(&self) -> Option<f64> {
        let [earlier @ .., before, last] = self.attempts else { return None };
        let change = |a: &Attempt, b: &Attempt| a.far_field.distance(&b.far_field);
        let theory = |coarser: &Attempt| self.ladder.gain(coarser.rung, last.rung);
        let latest = change(before, last);
        let Some(coarser) = self.wholly_coarser() else { return Some(latest) };
        let whole = change(coarser, last);
        if whole <= self.noise {
            return Some(whole);
        }
        let previous = earlier.last().map(|first| change(first, before));
        let seen = previous.map(|previous| previous / latest.max(f64::MIN_POSITIVE));
        let by_last_step = match (previous, seen) {
            // A level that leaves a whole tile as it was says nothing about it.
            _ if theory(before) <= 1.0 => latest,
            (Some(previous), Some(seen)) => {
                let by_chance = if self.is_irregular { previous / theory(before) } else { 0.0 };
                latest.max(by_chance) * remainder(theory(before).min(seen))
            }
            _ if self.is_irregular => latest * remainder(theory(before)).max(1.0),
            _ => latest * remainder(theory(before)),
        };
        Some(by_last_step.max(whole * remainder(theory(coarser))))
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
        let drift = latest.far_field.distance(&self.extrapolated_from(before)?.far_field);
        let has_set_in = drift <= RATE_MISFIT * latest.far_field.distance(&last.far_field);
        let error = drift / (self.ladder.gain(before.rung, last.rung) - 1.0);
        has_set_in.then_some(Limit { error: Some(error), ..latest })
    }
}
