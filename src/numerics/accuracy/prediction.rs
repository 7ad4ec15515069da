//! Chooses the rung that will make the error small enough, from the estimate of the latest.

use super::attempt::Attempt;
use super::ladder::{Ladder, Rung};

/// The next rung aims at this share of the error that is allowed.
const AIM: f64 = 0.8;
/// A solve with up to this many unknowns takes seconds.
pub const QUICK_UNKNOWNS: f64 = 3e5;
/// A coarse mesh predicts poorly. So a solve that is not quick, and has this many times its unknowns,
/// is approached by one that has about this share of them.
const LONG_STEP: f64 = 12.0;
const APPROACH: f64 = 0.15;
/// A slow solve is not worth trying in place of one that did not fit if it would miss by more.
const NEAR_MISS: f64 = 3.0;
/// No machine holds more unknowns.
const MOST_UNKNOWNS: f64 = 1e10;

/// The next rung, when the error is `excess` times too large. It is smaller than any that was `refused`.
pub fn next_rung(
    ladder: &Ladder,
    last: &Attempt,
    excess: f64,
    refused: Option<Rung>,
) -> Option<Rung> {
    let indicators = last.indicators();
    let unknowns = |rung: Rung| indicators.unknowns * ladder.growth(last.rung, rung);
    let [wave, rest] =
        [indicators.wave, indicators.boundary + indicators.sampling + indicators.roughness];
    let share = wave / (wave + rest).max(f64::MIN_POSITIVE);
    let left = |rung: Rung| {
        excess
            * (share / ladder.wave_gain(last.rung, rung)
                + (1.0 - share) / ladder.gain(last.rung, rung))
    };
    let most = refused.map_or(MOST_UNKNOWNS, unknowns);
    let rungs = Vec::from_iter(ladder.finer_than(last.rung).filter(|&rung| unknowns(rung) < most));
    let cheapest = rungs
        .iter()
        .copied()
        .filter(|&rung| left(rung) <= AIM)
        .min_by(|&a, &b| ladder.cost(a).total_cmp(&ladder.cost(b)));
    let best_within = |most: f64| {
        let small =
            rungs.iter().copied().filter(|&rung| unknowns(rung) <= most && left(rung) < excess);
        small.min_by(|&a, &b| left(a).total_cmp(&left(b)))
    };
    let is_quick = indicators.unknowns <= QUICK_UNKNOWNS;
    let long_step = LONG_STEP * indicators.unknowns;
    match cheapest {
        Some(rung) if !is_quick || unknowns(rung) <= long_step => Some(rung),
        Some(rung) => best_within((APPROACH * unknowns(rung)).min(long_step)).or(Some(rung)),
        None if is_quick => best_within(long_step),
        None => best_within(most).filter(|&rung| refused.is_some() && left(rung) <= NEAR_MISS),
    }
}
