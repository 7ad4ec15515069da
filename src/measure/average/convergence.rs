//! Whether an average over a given count of `Orientations` has converged.
//!
//! Its own waves cannot tell: under a symmetry of the shape they may all give one value. So the
//! count is either large enough for any scatterer of that size, or else the average is compared
//! with that over all orientations.

use super::random::USUAL_ERROR;
use crate::measure::kind::MeasureKind;
use crate::measure::observable::Numbers;
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{Accuracy, Averaging, CheckedProblem};

/// An average has converged if no value is further than this from its limit, relatively.
pub const CONVERGED: f64 = 0.01;
/// The Bessel function J_n(x) has fallen by 10⁻² or more once n passes x by this many times x^⅓.
const MARGIN: f64 = 3.0;
/// For the multipoles of a small scatterer, which resonance may raise, and for polarisation.
const LEAST_ORDER: f64 = 8.0;

/// A count that is enough for a measure, whatever the shape of a scatterer of this size.
pub fn sufficient_count(kind: &dyn MeasureKind, scene: &Scene) -> usize {
    // An intensity is a sum of waves e^{ik (ϑ − x̂)·y}, with |y| at most the diameter. Their phase
    // turns twice as fast if the scattered direction x̂ turns with ϑ as if it is summed over.
    let phase = scene.size() * if kind.follows_the_wave() { 2.0 } else { 1.0 };
    let order = (phase + MARGIN * libm::cbrt(phase) + LEAST_ORDER).ceil() as usize;
    order.saturating_pow(scene.dimension() as u32 - 1)
}

/// The case whose values are the limits of this one's, if this one's count may be too small.
pub fn limit_of(kind: &dyn MeasureKind, scene: &Scene) -> Option<CheckedProblem> {
    let Averaging::Orientations(count) = scene.case.averaging else { return None };
    (count < sufficient_count(kind, scene)).then(|| CheckedProblem {
        averaging: Averaging::RandomOrientation,
        accuracy: Some(Accuracy::Relative(USUAL_ERROR)),
        ..scene.case.clone()
    })
}

/// The largest relative distance of a value from its limit, and the name of that quantity.
pub fn largest_deviation(
    quantities: &[Quantity],
    values: &[Numbers],
    limits: &[Numbers],
) -> Option<(f64, &'static str)> {
    let deviations =
        quantities.iter().zip(values).zip(limits).flat_map(|((quantity, average), limit)| {
            (0..average.len()).map(move |probe| {
                let size = quantity.error_scale.size(limits, limit, probe);
                ((average[probe] - limit[probe]).norm() / size, quantity.name)
            })
        });
    // 0/0 means that both are zero.
    deviations.filter(|(deviation, _)| !deviation.is_nan()).max_by(|a, b| a.0.total_cmp(&b.0))
}
