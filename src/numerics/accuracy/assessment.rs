//! The error of a search's best result: the estimate of its finest solve, checked against the
//! changes that the coarser ones show.

use super::attempt::Attempt;
use super::error_estimate::ErrorEstimate;
use super::extrapolation::extrapolate;
use super::ladder::Ladder;
use super::regime::Regime;

/// The safety factor on an error that a change between meshes implies.
const MARGIN: f64 = 2.0;
/// A coarser mesh says how small the error is only if its own should be this many times larger.
const LEAST_GAIN: f64 = 1.4;
/// Meshes can agree by chance, so they never lower an estimate to less than this share of itself.
const LEAST_SHARE: f64 = 0.1;
/// Where the far field is weak, its error is at least this share of that where it is strong.
const LEAST_WEAK_SHARE: f64 = 0.2;

#[derive(Clone)]
pub struct Assessment {
    /// The result is the sum of these attempts, each times its weight. The finest comes first.
    pub terms: Vec<(usize, f64)>,
    pub estimate: ErrorEstimate,
    /// The numbers of two coarser attempts, each with its error over that of the result.
    pub comparisons: Option<[(usize, f64); 2]>,
}

impl Assessment {
    /// The attempts run from the coarsest to the finest.
    pub fn of(attempts: &[Attempt], ladder: &Ladder) -> Option<Self> {
        let (last, coarser) = attempts.split_last()?;
        // The far field's errors that comparing meshes need not show count for every value.
        let unseen = last.indicators().unseen() / last.errors[0].max(f64::MIN_POSITIVE);
        let mut errors = [0, 1, 2]
            .map(|kind| checked(last, coarser, ladder, kind).max(unseen * last.errors[kind]));
        let mut terms = vec![(last.number, 1.0)];
        let mut weak =
            coarser.last().map_or(1.0, |it| last.values(0).share_where_weak(it.values(0)));
        if ladder.regime == Regime::Fractal
            && let [Some(far_field), Some(absorption), Some(norm)] =
                [0, 1, 2].map(|kind| extrapolate(attempts, ladder, kind))
        {
            let magnified: f64 = far_field.terms.iter().map(|(_, weight)| weight.abs()).sum();
            let mut of_limits = [far_field.error, absorption.error, norm.error];
            of_limits
                .iter_mut()
                .zip(last.errors)
                .for_each(|(error, own)| *error += magnified * unseen * own);
            if far_field.has_rate && of_limits[0] < errors[0] {
                (errors, terms, weak) = (of_limits, far_field.terms, far_field.share_where_weak);
            }
        }
        let relative =
            |kind: usize| errors[kind] / last.values(kind).largest().max(f64::MIN_POSITIVE);
        let weak = (MARGIN * weak).clamp(LEAST_WEAK_SHARE, 1.0) * errors[0];
        let estimate = ErrorEstimate {
            far_field: errors[0],
            weak_far_field: weak.max(last.indicators().unseen()),
            largest: last.values(0).largest(),
            by_mesh: last.evidence.estimate().by_mesh,
            absorption: relative(1).max(last.indicators().nesting),
            square_norm: relative(2),
        };
        let comparisons = comparisons(last, coarser, ladder, 0).filter(|_| terms.len() == 1);
        let comparisons = comparisons.map(|both| both.map(|(other, gain)| (other.number, gain)));
        Some(Self { terms, estimate, comparisons })
    }
}

/// The error of one kind of value on the last mesh.
///
/// A change that is larger than the estimates of two meshes allow raises it in proportion. Two coarser
/// meshes can also lower it: if the error is 1/g of theirs, it is their change over g − 1.
fn checked(last: &Attempt, coarser: &[Attempt], ladder: &Ladder, kind: usize) -> f64 {
    let own = last.errors[kind];
    let change = |other: &Attempt| other.values(kind).distance(last.values(kind));
    let least = coarser.last().map_or(0.0, |other| {
        MARGIN * change(other) * own / (own + other.errors[kind]).max(f64::MIN_POSITIVE)
    });
    let implied = |(other, gain): (&Attempt, f64)| MARGIN * change(other) / (gain - 1.0);
    let most =
        comparisons(last, coarser, ladder, kind).map_or(own, |[a, b]| implied(a).max(implied(b)));
    most.min(own).max(LEAST_SHARE * own).max(least)
}

/// The two finest attempts whose errors should be clearly larger than the last's, and by what factor.
/// The estimates and the slowest rate of the theory must both say so.
fn comparisons<'a>(
    last: &Attempt,
    coarser: &'a [Attempt],
    ladder: &Ladder,
    kind: usize,
) -> Option<[(&'a Attempt, f64); 2]> {
    let gain = |other: &'a Attempt| {
        (other, ladder.gain(other.rung, last.rung).min(other.errors[kind] / last.errors[kind]))
    };
    let mut all = coarser.iter().rev().map(gain).filter(|(_, gain)| *gain > LEAST_GAIN);
    Some([all.next()?, all.next()?])
}
