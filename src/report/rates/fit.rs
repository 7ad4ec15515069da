//! The rate q at which errors fall, by least squares in logarithms.
//!
//! The paper reads its rates off plots of the error against a reference on a finer mesh. That
//! reference has an error too, which steepens the plot. [`ErrorModel`] allows for it.

/// The first scan is centred this far below the plain slope, and reaches a little above it.
const FIRST_GUESS_BELOW: f64 = 5.0;
/// Its number of steps to either side.
const FIRST_REACH: i32 = 12;
/// The first scan's step, which is halved until it is [`PRECISION`].
const FIRST_STEP: f64 = 0.5;
const PRECISION: f64 = 1e-10;
/// The number of values that are tried for the reference's share of the finest error.
const SHARES: u32 = 1000;

/// An error, measured at some size.
#[derive(Clone, Copy)]
pub struct ErrorSample {
    /// What the error is a power of: h, 1/N or 1/(p + 1).
    pub size: f64,
    pub error: f64,
    /// The reference solution's size over this one's.
    pub reference_ratio: f64,
}

/// How measuring against a reference, whose own error is t^q times this one's, shrinks an error.
#[derive(Clone, Copy, PartialEq)]
pub enum ErrorModel {
    /// Not at all.
    Plain,
    /// By √(1 − t^2q), since the two errors are those of projections on nested spaces.
    Orthogonal,
    /// By 1 − t^q, since the two errors have one shape.
    Parallel,
}

impl ErrorModel {
    /// The power of the errors in which the reference's subtracts from the case's.
    fn power(self) -> f64 {
        if self == Self::Orthogonal { 2.0 } else { 1.0 }
    }

    /// t^q or t^2q: the largest share of that power of a sample's error that the reference cancels.
    pub fn largest_share(self, q: f64, sample: &ErrorSample) -> f64 {
        sample.reference_ratio.powf(self.power() * q)
    }

    /// The logarithm of the factor, but for a constant that keeps it finite through q = 0.
    fn log_factor(self, q: f64, t: f64) -> f64 {
        let shrunk = |q: f64| if q == 0.0 { -t.ln() } else { -(q * t.ln()).exp_m1() / q };
        match self {
            Self::Plain => 0.0,
            Self::Orthogonal => 0.5 * shrunk(2.0 * q).ln(),
            Self::Parallel => shrunk(q).ln(),
        }
    }
}

/// The least-squares slope of log error against log size. It takes two different sizes.
pub fn slope(samples: &[ErrorSample]) -> Option<f64> {
    let xs = centred(samples.iter().map(|sample| sample.size.ln()));
    let ys = centred(samples.iter().map(|sample| sample.error.ln()));
    let spread: f64 = xs.iter().map(|x| x * x).sum();
    (spread > 1e-18).then(|| xs.iter().zip(&ys).map(|(x, y)| x * y).sum::<f64>() / spread)
}

/// The q for which error = c · size^q · factor fits best, in logarithms.
pub fn rate(samples: &[ErrorSample], model: ErrorModel) -> Option<f64> {
    let slope = slope(samples)?;
    // In either model, errors fall towards the reference whatever q is.
    if model == ErrorModel::Plain || slope <= 0.0 {
        return Some(slope);
    }
    // The factor steepens the curve, so q is below the slope. Scan, then scan again more closely.
    let mut reach = FIRST_REACH;
    let mut best = slope - FIRST_GUESS_BELOW;
    let mut step = FIRST_STEP;
    while step > PRECISION {
        let trials = (-reach..=reach).map(|i| best + f64::from(i) * step);
        let trials = trials.map(|q| (q, misfit(samples, model, q)));
        best = trials.min_by(|a, b| a.1.total_cmp(&b.1))?.0;
        step /= 2.0;
        reach = 2;
    }
    Some(best)
}

/// The errors as they would be against an exact reference, if their rate is q. Scatter can leave their
/// plain slope a little off q, so they are tilted to have it.
pub fn corrected(samples: &[ErrorSample], model: ErrorModel, q: f64) -> Vec<f64> {
    let restore = |sample: &ErrorSample| {
        let lost = if model == ErrorModel::Plain { 0.0 } else { model.largest_share(q, sample) };
        ErrorSample { error: sample.error / (1.0 - lost).powf(1.0 / model.power()), ..*sample }
    };
    let restored: Vec<_> = samples.iter().map(restore).collect();
    let tilt = q - slope(&restored).unwrap_or(q);
    let sizes = centred(samples.iter().map(|sample| sample.size.ln()));
    restored.iter().zip(sizes).map(|(sample, size)| sample.error * (tilt * size).exp()).collect()
}

/// The true errors, if the reference's own is anything up to what the model says. It is the one that
/// puts them most nearly on a line, so for three samples this is Richardson's estimate of a rate
/// from differences, in which the reference cancels. The samples run from coarse to fine.
pub fn true_errors(samples: &[ErrorSample], model: ErrorModel) -> Vec<ErrorSample> {
    let [_, _, .., finest] = samples else { return samples.to_vec() };
    let power = model.power();
    let trial = |step: u32| {
        let share = f64::from(step) / f64::from(SHARES);
        let lost = finest.error.powf(power) * share / (1.0 - share);
        let restore = |sample: &ErrorSample| ErrorSample {
            error: (sample.error.powf(power) + lost).powf(1.0 / power),
            ..*sample
        };
        let restored: Vec<_> = samples.iter().map(restore).collect();
        let q = slope(&restored).filter(|&q| share <= model.largest_share(q, finest))?;
        Some((misfit(&restored, ErrorModel::Plain, q), restored))
    };
    let best = (0..SHARES).map_while(trial).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or_else(|| samples.to_vec(), |(_, restored)| restored)
}

/// The sum of the squares by which the logarithms of the errors miss the model.
fn misfit(samples: &[ErrorSample], model: ErrorModel, q: f64) -> f64 {
    let residuals = samples.iter().map(|sample| {
        sample.error.ln() - q * sample.size.ln() - model.log_factor(q, sample.reference_ratio)
    });
    centred(residuals).iter().map(|residual| residual * residual).sum()
}

fn centred(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let values: Vec<f64> = values.collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Errors on the levels just below a reference, each `ratio` times as fine as the last.
    fn levels(ratio: f64, errors: &[f64]) -> Vec<ErrorSample> {
        let sample = |(i, &error): (usize, &f64)| {
            let reference_ratio = ratio.powi((errors.len() - i) as i32);
            ErrorSample { size: ratio.powi(i as i32), error, reference_ratio }
        };
        errors.iter().enumerate().map(sample).collect()
    }

    #[test]
    fn figure_7_has_the_rates_of_an_independent_fit() {
        for (pieces, errors, plain, fitted) in [
            (3.0, [0.09076493, 0.0485733, 0.0239781], 1.21, 1.05),
            (7.0, [0.5260167, 0.1951988, 0.06883138], 1.05, 1.01),
            (3.0, [0.09566655, 0.05081829, 0.02527669], 1.21, 1.06),
        ] {
            let samples = levels(f64::powf(pieces, -0.5), &errors);
            assert!((slope(&samples).unwrap() - plain).abs() < 0.005);
            assert!((rate(&samples, ErrorModel::Orthogonal).unwrap() - fitted).abs() < 0.005);
        }
    }

    #[test]
    fn any_rate_is_recovered_from_its_own_model() {
        for q in [0.1, 0.738, 2.0, 4.7, 12.0] {
            let error = |level: i32| 0.5f64.powi(level).powf(q);
            let errors = [0, 1, 2].map(|level| error(level) - error(3));
            for used in [&errors[..], &errors[1..]] {
                assert!((rate(&levels(0.5, used), ErrorModel::Parallel).unwrap() - q).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn corrected_errors_are_the_true_ones() {
        let error = |level: i32| 0.5f64.powi(level).powf(1.5);
        let samples = levels(0.5, &[0, 1, 2].map(|level| error(level) - error(3)));
        for (level, found) in (0..).zip(corrected(&samples, ErrorModel::Parallel, 1.5)) {
            assert!((found / error(level) - 1.0).abs() < 1e-12, "{level}: {found}");
        }
    }

    #[test]
    fn a_rate_is_recovered_whatever_error_the_reference_has_within_its_bound() {
        for (q, part) in [(0.738, 0.0), (0.738, 0.6), (2.0, 0.3), (2.0, 1.0)] {
            let error = |level: i32| 0.5f64.powi(level).powf(q);
            let errors = [0, 1, 2].map(|level| error(level) - part * error(3));
            let restored = true_errors(&levels(0.5, &errors), ErrorModel::Parallel);
            assert!((slope(&restored).unwrap() - q).abs() < 2e-3, "{q}, {part}");
        }
    }

    #[test]
    fn errors_that_do_not_fall_have_no_positive_rate() {
        for errors in [[1.0, 1.0, 1.0], [1.0, 2.0, 4.0], [1.0, 0.99, 0.98]] {
            assert!(rate(&levels(0.5, &errors), ErrorModel::Parallel).unwrap() <= 0.0);
        }
    }

    #[test]
    fn one_level_has_no_rate() {
        assert_eq!(rate(&levels(0.5, &[1.0]), ErrorModel::Parallel), None);
        assert_eq!(rate(&[], ErrorModel::Plain), None);
    }
}
