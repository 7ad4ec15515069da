//! Says how far averages over orientations can be trusted.

use std::collections::BTreeMap;

use super::values::ValueReader;
use crate::experiment::Study;
use crate::measure::{
    CONVERGED, MeasureKind, Numbers, Scene, largest_deviation, limit_of, sufficient_count,
};
use crate::numerics::Averaging;
use crate::pipeline::plan::{Plan, PlannedInput};

/// What is wrong with the averages of one count.
#[derive(Default)]
struct UnconvergedCount {
    /// The largest deviation from a limit that is too large, and its quantity.
    worst: Option<(f64, &'static str)>,
    /// A count that is enough for every case that is in doubt.
    sufficient: usize,
}

/// The averages of one study that may not have converged, by their count of orientations.
#[derive(Default)]
pub struct UnconvergedAverages(BTreeMap<usize, UnconvergedCount>);

impl UnconvergedAverages {
    /// Compares the `values` of a measure for one case with their limits.
    pub fn check(
        &mut self,
        plan: &Plan,
        kind: &dyn MeasureKind,
        scene: &Scene,
        inputs_of_limit: &[PlannedInput],
        values: &[Numbers],
    ) {
        let Averaging::Orientations(count) = scene.case.averaging else { return };
        let Some(limit) = limit_of(kind, scene) else { return };
        let limit = Scene { case: &limit, ..scene.clone() };
        // A limit that could not be found fails nothing, so it has a reader of its own.
        let inputs = ValueReader::new(plan).inputs("", inputs_of_limit);
        let limits = inputs.and_then(|inputs| kind.combine(&limit, inputs.iter()));
        let quantities = kind.quantities(scene);
        let deviation = limits.map(|limits| largest_deviation(quantities, values, &limits));
        if deviation.is_some_and(|found| found.is_none_or(|(size, _)| size <= CONVERGED)) {
            return;
        }
        let doubt = self.0.entry(count).or_default();
        doubt.sufficient = doubt.sufficient.max(sufficient_count(kind, scene));
        if deviation.flatten() > doubt.worst {
            doubt.worst = deviation.flatten();
        }
    }

    pub fn warnings(self, study: &Study) -> impl Iterator<Item = String> {
        self.0.into_iter().map(move |(count, UnconvergedCount { worst, sufficient })| {
            let fault = match worst {
                Some((size, name)) => {
                    format!("has not converged (`{name}` is off by {:.1}%)", 100.0 * size)
                }
                None => "may not have converged (that is few for this size, and was not checked)"
                    .to_owned(),
            };
            let orientations = if count == 1 { "orientation" } else { "orientations" };
            format!(
                "study `{}`: the average over {count} {orientations} {fault}; use \
                 `RandomOrientation`, or `Orientations(count: {sufficient})`",
                study.name
            )
        })
    }
}
