//! The error of the last of some immersed grids.
//!
//! It is erratic, since it depends on where the boundary cuts the cells, so two grids may agree by
//! chance. Three things guard against that. The last grid is compared with two others. The gain
//! from each is no more than the cut cells themselves show, so a grid that happened to fit the
//! boundary is no witness. And the error is never put far below what the cut cells foretell.

use super::attempt::Attempt;
use super::ladder::Ladder;

/// A grid is a witness only if its error should be this many times the last one's.
const LEAST_GAIN: f64 = 1.15;
/// On the error that a witness shows.
const MARGIN: f64 = 2.0;
/// The part of the foretold error that always counts.
const LEAST_FORETOLD: f64 = 0.4;
/// Cut cells that foretell less than this part of a change are not what caused it.
const IRRELEVANT: f64 = 0.1;
/// The powers of h by which the waves are trusted to converge: from the last grid but one, and from
/// the one before it, where their own error is the greater part.
const WAVE_RATES: [i32; 2] = [2, 4];
/// The margins on the error of the waves, and on the foretold error that is added to it.
const WAVE_MARGINS: [f64; 2] = [1.4, 0.7];

/// `None` until there are enough grids to tell. With `is_foretold`, the cut cells' own estimate
/// may stand for the boundary's slow convergence.
pub fn grid_error(attempts: &[Attempt], ladder: &Ladder, is_foretold: bool) -> Option<f64> {
    let (last, earlier) = attempts.split_last()?;
    let change = |other: &Attempt| other.far_field.distance(&last.far_field);
    let foretold = last.diagnostics.edge_error;
    let other_causes = IRRELEVANT * change(earlier.last()?) + f64::MIN_POSITIVE;
    let witnesses = earlier.iter().rev().filter_map(|other| {
        let theory = ladder.gain(other.rung, last.rung);
        let seen =
            (other.diagnostics.edge_error + other_causes * theory) / (foretold + other_causes);
        let gain = seen.min(theory);
        (gain > LEAST_GAIN).then(|| MARGIN * change(other) / (gain - 1.0))
    });
    let by_witnesses = larger_of_two(witnesses)?;

    let of_waves = earlier.iter().rev().zip(WAVE_RATES).map(|(other, rate)| {
        let finer = ladder.cells(last.rung) / ladder.cells(other.rung);
        WAVE_MARGINS[0] * change(other) / (finer.powi(rate) - 1.0)
    });
    let by_parts = larger_of_two(of_waves).map(|waves| waves + WAVE_MARGINS[1] * foretold);
    let error = by_parts.filter(|_| is_foretold).map_or(by_witnesses, |own| own.min(by_witnesses));
    Some(error.max(LEAST_FORETOLD * foretold))
}

fn larger_of_two(mut values: impl Iterator<Item = f64>) -> Option<f64> {
    Some(values.next()?.max(values.next()?))
}
