//! The picture of a solution, drawn as a report's is.

use super::solution::Solution;
use crate::error::{Error, ErrorKind};
use crate::experiment::Experiment;
use crate::numerics::array::single;
use crate::pipeline::{CaseOutcome, Outcome};
use crate::report;
use crate::syntax::Value;

impl Solution {
    /// The total field as SVG; `None` for an average over orientations, which has no one wave.
    ///
    /// # Errors
    ///
    /// If the field is too large or too small to be drawn.
    pub fn picture(&self) -> Result<Option<String>, Error> {
        if self.scene().averages_orientations() {
            return Ok(None);
        }
        let figures = Value::typed("[Figure(panels: [Field()], width: 90)]");
        let experiment = Experiment::of_case(self.case.clone(), figures)?;
        let mut samples = Vec::new();
        for sampling in &experiment.figures.samplings {
            let mut pixels = Vec::new();
            for wave in self.waves.iter() {
                let values = wave.finest().field_raster(sampling.samples.window(), true)?;
                pixels.extend(values.into_iter().map(single));
            }
            samples.push(Some(pixels));
        }
        let case = CaseOutcome { solved: Some(self.finished.clone()), ..Default::default() };
        let outcome = Outcome { studies: vec![vec![case]], samples, ..Outcome::default() };
        report::first_figure(&experiment, &outcome)
            .map_err(|cause| Error::caused(ErrorKind::Other, cause))
    }
}
