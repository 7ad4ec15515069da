//! Whether a sequence of errors has a rate, and how far that rate can be trusted.
//!
//! A power law holds only between two limits. On coarse meshes the error is as large as the wave
//! itself, and on fine ones it sinks into the error that GMRES leaves. A fit through either end
//! gives a number that means nothing, so none is given.

use std::ops::Range;

use super::fit::{self, ErrorModel, ErrorSample};
use super::reference::ReferenceError;
use crate::numerics::digits::rounded;

/// An error over this share of what was measured is not yet falling at its rate. On the finest
/// meshes of the paper's figures, the share is at most about 0.1.
const UNRESOLVED_SHARE: f64 = 0.2;
/// A fit may start from a larger share, as the paper's do from 0.45, but above this one only if its
/// steps are even.
const LARGE_SHARE: f64 = 1.0 / 3.0;
/// Steps are uneven if the rate of one is this many times that of another.
const UNEVEN_RATIO: f64 = 1.5;
/// A stricter ratio, for a reference whose error is unknown: only a bend in the errors reveals it.
const BENT_RATIO: f64 = 1.15;
/// A reference whose error may be this share of the finest one moves a rate by about as much.
const NOTICEABLE_SHARE: f64 = 0.1;
/// If the fit needs the reference's error to be this many times the measured one, the reference is
/// no better than the case.
const POOR_REFERENCE: f64 = 9.0;
/// Rounding leaves this share of a value, however small the residual.
const ROUNDING_SHARE: f64 = 10.0 * f64::EPSILON;
/// Errors at the floor are passed over only if this many above it are left to fit.
const FEWEST_ABOVE_FLOOR: usize = 3;

const TOO_FEW: &str = "it takes two different cases that converged and differ from the reference";
const TWO_POINTS: &str = "fitted through only two points";
const AT_FLOOR: &str = "the errors are at the floor that the tolerance sets; lower `tolerance`";
const NOT_FALLING: &str = "the errors do not fall at each step: they are not yet asymptotic, \
    or have reached the floor that the reference or the quadrature sets";

/// An error, with what is needed to judge it.
pub struct MeasuredError {
    pub sample: ErrorSample,
    /// The error over the size of what was measured, if that is known.
    pub share: Option<f64>,
    /// The larger relative residual of the two solves that were compared.
    pub residual: f64,
}

pub struct RateEstimate {
    /// The observations that were fitted.
    pub window: Range<usize>,
    /// The rate, or why there is none.
    pub rate: Result<f64, String>,
    /// With a rate, the fitted errors as they would be against an exact reference.
    pub corrected: Vec<f64>,
    /// What a reader should know about a rate.
    pub notes: Vec<String>,
    /// Whether the errors leave it in doubt. The notes then say why.
    pub is_unsure: bool,
}

/// Fits the last `finest` observations, which run from coarse to fine. `is_hp` says that the degree
/// rises with them. Errors may then fall faster than any power, so steps that steepen are no doubt.
pub fn estimate(
    all: &[MeasuredError],
    finest: usize,
    model: ErrorModel,
    reference: ReferenceError,
    is_hp: bool,
) -> RateEstimate {
    let above_floor = all.iter().take_while(|observation| !observation.is_at_floor()).count();
    let passes_over = above_floor < all.len() && above_floor >= finest.min(FEWEST_ABOVE_FLOOR);
    let end = if passes_over { above_floor } else { all.len() };
    let window = end.saturating_sub(finest)..end;
    let fitted = &all[window.clone()];
    let measured: Vec<_> = fitted.iter().map(|observation| observation.sample).collect();
    let (samples, correction) = match reference {
        ReferenceError::Negligible | ReferenceError::Unknown => (measured, ErrorModel::Plain),
        ReferenceError::OnTheCurve => (measured, model),
        ReferenceError::BelowTheCurve => (fit::true_errors(&measured, model), ErrorModel::Plain),
    };
    let steps: Vec<_> = samples.windows(2).filter_map(|pair| fit::rate(pair, correction)).collect();
    let steepens = is_hp
        && reference != ReferenceError::Unknown
        && steps.is_sorted()
        && differ_by(&steps, UNEVEN_RATIO);
    let steepening =
        steepens.then(|| format!("the rate rises with the degree: {}", list_steps(&steps)));
    let steps = if steepens { Vec::new() } else { steps };
    let is_reference_poor = (samples.last().zip(fitted.last())).is_some_and(|(restored, last)| {
        restored.error > (1.0 + POOR_REFERENCE) * last.sample.error
    });

    let rate = match fit::rate(&samples, correction) {
        None => Err(TOO_FEW.to_owned()),
        Some(rate) => {
            objection(fitted, &steps, rate <= 0.0 || is_reference_poor).map_or(Ok(rate), Err)
        }
    };
    let doubt = rate.as_ref().ok().and_then(|&rate| match (reference, &samples[..]) {
        (ReferenceError::BelowTheCurve, [_, last]) => (model.largest_share(rate, last)
            > NOTICEABLE_SHARE)
            .then(|| "it takes three points to allow for this reference's own error".to_owned()),
        (ReferenceError::Unknown, _) => differ_by(&steps, BENT_RATIO)
            .then(|| format!("{}, and the reference may be too poor", list_steps(&steps))),
        _ => differ_by(&steps, UNEVEN_RATIO).then(|| list_steps(&steps)),
    });
    let mut notes = Vec::new();
    if rate.is_ok() {
        notes.extend((fitted.len() == 2).then(|| TWO_POINTS.to_owned()));
        notes.extend(doubt.as_ref().map(|doubt| format!("unsure: {doubt}")));
        notes.extend(steepening);
        notes.extend(passes_over.then(|| "finer cases are at the tolerance's floor".to_owned()));
    }
    let corrected = rate.iter().flat_map(|&q| fit::corrected(&samples, correction, q)).collect();
    RateEstimate { window, rate, corrected, notes, is_unsure: doubt.is_some() }
}

/// The plain slope of a quantity that is no error, and so need not fall.
pub fn trend(all: &[MeasuredError], finest: usize) -> RateEstimate {
    let window = all.len().saturating_sub(finest)..all.len();
    let samples: Vec<_> =
        all[window.clone()].iter().map(|observation| observation.sample).collect();
    let notes = Vec::from_iter((samples.len() == 2).then(|| TWO_POINTS.to_owned()));
    let rate = fit::slope(&samples).ok_or_else(|| TOO_FEW.to_owned());
    let corrected = samples.iter().filter(|_| rate.is_ok()).map(|sample| sample.error).collect();
    RateEstimate { window, rate, corrected, notes, is_unsure: false }
}

/// Why the errors have no rate of convergence. `is_flat` says whether they stop falling once the
/// reference's own error is allowed for.
fn objection(fitted: &[MeasuredError], steps: &[f64], is_flat: bool) -> Option<String> {
    let is_large = |error: &MeasuredError| error.share.is_some_and(|share| share > LARGE_SHARE);
    let last_share = fitted.last().and_then(|last| last.share);
    let falls = fitted.windows(2).all(|pair| pair[1].sample.error < pair[0].sample.error);
    let cause = if fitted.iter().any(MeasuredError::is_at_floor) {
        return Some(AT_FLOOR.to_owned());
    } else if let Some(share) = last_share.filter(|&share| share > UNRESOLVED_SHARE) {
        format!("the last error is still {:.0}% of what is measured", 100.0 * share)
    } else if !falls {
        return Some(NOT_FALLING.to_owned());
    } else if is_flat {
        "they fall only because the meshes approach the reference".to_owned()
    } else if fitted.iter().any(is_large) && differ_by(steps, UNEVEN_RATIO) {
        format!("the first is large, and {}", list_steps(steps))
    } else {
        return None;
    };
    Some(format!("the errors are not yet asymptotic: {cause}; refine further"))
}

fn differ_by(steps: &[f64], ratio: f64) -> bool {
    let least = steps.iter().copied().fold(f64::INFINITY, f64::min);
    steps.len() > 1 && steps.iter().any(|&step| step > ratio * least)
}

fn list_steps(steps: &[f64]) -> String {
    let rates: Vec<_> = steps.iter().map(|&step| rounded(step, 2)).collect();
    format!("single steps give {}", rates.join(", "))
}

impl MeasuredError {
    fn is_at_floor(&self) -> bool {
        self.share.is_some_and(|share| share <= self.residual.max(ROUNDING_SHARE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Relative errors on meshes that halve, up to one short of the reference.
    fn estimate_of(errors: &[f64], residual: f64) -> RateEstimate {
        let observation = |(level, &error): (usize, &f64)| MeasuredError {
            sample: ErrorSample {
                size: 0.5f64.powi(level as i32),
                error,
                reference_ratio: 0.5f64.powi((errors.len() - level) as i32),
            },
            share: Some(error),
            residual,
        };
        let all: Vec<_> = errors.iter().enumerate().map(observation).collect();
        estimate(&all, 3, ErrorModel::Parallel, ReferenceError::OnTheCurve, false)
    }

    #[test]
    fn errors_outside_the_asymptotic_range_get_a_reason_and_no_rate() {
        for (errors, reason) in [
            ([0.9, 0.5, 0.25], "still 25%"),
            ([0.9, 0.7, 0.1], "single steps give"),
            ([1e-3, 2e-3, 1e-4], "do not fall"),
            ([1e-3, 0.9e-3, 0.8e-3], "approach the reference"),
            ([1e-7, 2e-8, 3e-9], "floor that the tolerance sets"),
        ] {
            let message = estimate_of(&errors, 1e-8).rate.unwrap_err();
            assert!(message.contains(reason), "{message}");
        }
    }

    #[test]
    fn errors_above_the_floor_still_have_their_rate() {
        let errors = [1e-3, 1e-3 / 64.0, 1e-3 / 4096.0, 6e-9, 7e-9];
        let estimate = estimate_of(&errors, 1e-8);
        assert!((estimate.rate.unwrap() - 6.0).abs() < 1e-3);
        assert_eq!(estimate.window, 0..3);
        assert!(estimate.notes[0].contains("floor"));
    }

    #[test]
    fn a_weak_fit_says_so() {
        assert_eq!(estimate_of(&[1e-2, 2e-3], 1e-8).notes, [TWO_POINTS]);
        assert!(estimate_of(&[1e-2, 4e-3, 1e-4], 1e-8).notes[0].starts_with("unsure"));
    }
}
