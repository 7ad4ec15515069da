//! The picture of a solved case, drawn as a report's is.

use num_complex::{Complex32, Complex64};

use super::case::SolvedCase;
use crate::experiment::Experiment;
use crate::library::{Error, Solution};
use crate::numerics::{Averaging, SolvedProblem};
use crate::pipeline::{CaseOutcome, FinishedSolve, Outcome};
use crate::report;

const FIGURES: &str = "[Figure(panels: [Field()], width: 90)]";

impl SolvedCase {
    /// The total field as SVG; `None` for an average over orientations, which has no one wave.
    pub fn picture(&self) -> Result<Option<String>, Error> {
        if let Averaging::Orientations(_) | Averaging::RandomOrientation = self.problem().averaging
        {
            return Ok(None);
        }
        let experiment = Experiment::of_case(self.case.clone(), FIGURES).map_err(Error::new)?;
        let mut samples = Vec::new();
        for sampling in &experiment.figures.samplings {
            let window = sampling.samples.window();
            let waves = self.waves.iter().map(|wave| wave.wave().field_raster(window, true));
            let values: Vec<_> = waves.collect::<Result<_, _>>().map_err(Error::new)?;
            let single = |z: &Complex64| Complex32::new(z.re as f32, z.im as f32);
            samples.push(Some(values.iter().flatten().map(single).collect()));
        }
        let case = CaseOutcome { solved: Some(finished(self.worst_wave())?), ..Default::default() };
        let outcome = Outcome { studies: vec![vec![case]], samples, ..Outcome::default() };
        report::first_figure(&experiment, &outcome)
            .map_err(|cause| Error::invalid(cause.to_string()))
    }
}

fn finished(wave: &Solution) -> Result<FinishedSolve, Error> {
    let SolvedProblem { space, problem, solution } = wave.wave();
    Ok(FinishedSolve {
        key: String::new(),
        discretisation: problem.discretisation.clone(),
        mesh_width: space.mesh.width(),
        summary: solution.summary.clone(),
        estimate: space.scatterer.estimate(problem).map_err(Error::new)?,
        estimated_error: wave.estimated_error(),
        unsure: None,
        extrapolated: wave.is_extrapolated(),
    })
}
