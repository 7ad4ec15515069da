//! Estimates the error of the finest of a sequence of immersed grids.
//!
//! That error depends on where the boundary cuts the cells, so it does not fall steadily and two
//! grids may agree by chance. Each solve therefore has an error indicator, which is computed from
//! its cut cells alone (see `diagnostics::boundary`). There are three guards:
//!
//! 1. The finest grid is compared with two coarser ones, its *comparison meshes*.
//! 2. The gain over a comparison mesh is at most the ratio of the two indicators. So a coarse grid
//!    that happens to fit the boundary well is passed over.
//! 3. The estimate is never far below the indicator.

use super::attempt::Attempt;
use super::ladder::Ladder;

/// A grid is a comparison mesh only if its error should be this many times the finest one's.
const LEAST_GAIN: f64 = 1.15;
/// The safety factor on the error that a comparison implies.
const MARGIN: f64 = 2.0;
/// The estimate is at least this share of the indicator.
const LEAST_INDICATOR_SHARE: f64 = 0.4;
/// An indicator below this share of the last change is too small to have caused that change, so it
/// hardly limits the gain.
const IRRELEVANT_INDICATOR: f64 = 0.1;
/// The rates at which the error of resolving the wave is taken to fall from each of the two grids
/// before the finest. The second is higher, since that error dominates on the coarser grid.
const WAVE_RATES: [i32; 2] = [3, 4];
/// The weights of the wave's error and of the indicator, where the estimate is their sum.
const WAVE_WEIGHT: f64 = 1.4;
const INDICATOR_WEIGHT: f64 = 0.7;

/// `None` until there are two comparison meshes. A reliable indicator gives a second estimate, in
/// which it accounts for the boundary and the changes between grids only for the wave.
pub fn grid_error(
    attempts: &[Attempt],
    ladder: &Ladder,
    has_reliable_indicator: bool,
) -> Option<f64> {
    let (finest, coarser) = attempts.split_last()?;
    let change = |other: &Attempt| other.far_field.distance(&finest.far_field);
    let indicator = finest.diagnostics.boundary_indicator;
    let other_causes = IRRELEVANT_INDICATOR * change(coarser.last()?) + f64::MIN_POSITIVE;
    let comparisons = coarser.iter().rev().filter_map(|other| {
        let theory = ladder.gain(other.rung, finest.rung);
        let indicated = other.diagnostics.boundary_indicator + other_causes * theory;
        let gain = theory.min(indicated / (indicator + other_causes));
        (gain > LEAST_GAIN).then(|| MARGIN * change(other) / (gain - 1.0))
    });
    let mut error = larger_of_first_two(comparisons)?;

    if has_reliable_indicator {
        let wave_errors = coarser.iter().rev().zip(WAVE_RATES).map(|(other, rate)| {
            let refinement = ladder.cells(finest.rung) / ladder.cells(other.rung);
            WAVE_WEIGHT * change(other) / (refinement.powi(rate) - 1.0)
        });
        error = error.min(larger_of_first_two(wave_errors)? + INDICATOR_WEIGHT * indicator);
    }
    Some(error.max(LEAST_INDICATOR_SHARE * indicator))
}

fn larger_of_first_two(mut values: impl Iterator<Item = f64>) -> Option<f64> {
    Some(values.next()?.max(values.next()?))
}
