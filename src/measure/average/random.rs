//! `RandomOrientation`: the average over all orientations, as one cached value of a matrix.

use num_complex::Complex64;
use serde::Serialize;

use crate::measure::observable::{
    Inputs, MeasureInput, Numbers, Observable, SolveAccess, Uncertainty,
};
use crate::measure::scene::Scene;
use crate::numerics::{
    Accuracy, CheckedScatterer, Error, FurtherSolves, OrientationAverage, WaveProblem,
};

/// What the average aims at on a given mesh, relative to the far field: well below a usual mesh's
/// error.
pub const USUAL_ERROR: f64 = 1e-5;
/// It aims no lower than this many times the tolerance of its solves, which would hide the gain.
const ABOVE_TOLERANCE: f64 = 10.0;
/// The part of a study's accuracy that the average aims at. An extrapolation multiplies its error
/// by up to 5.
const SHARE_OF_ACCURACY: f64 = 0.2;
/// It aims this much lower still if values must be accurate where the far field is weak.
const WHERE_WEAK: f64 = 0.1;

#[derive(Serialize)]
struct AllOrientations {
    accuracy: Accuracy,
    /// Not in the key, since an average holds its own error.
    #[serde(skip)]
    aim: Accuracy,
}

impl Observable for AllOrientations {
    fn stored_as(&self) -> &'static str {
        "orientation_average"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        let problem = solve.wave().problem;
        let average = OrientationAverage::new(solve.system()?, problem, self.aim)?;
        Ok(average.to_numbers())
    }

    fn is_of_matrix(&self) -> bool {
        true
    }

    fn further_solves(
        &self,
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
    ) -> Option<FurtherSolves> {
        OrientationAverage::forecast(scatterer, problem, self.aim.value()).ok()
    }

    /// Averages of different orders have different lengths.
    fn weighted_sum(&self, terms: &[(f64, Numbers)]) -> Option<Numbers> {
        Some(combined(terms)?.to_numbers().into())
    }

    fn uncertainty(&self, values: &Numbers) -> Option<Uncertainty> {
        let average = OrientationAverage::from_numbers(values)?;
        let intensities = average.intensity(&[0.0, 90.0, 180.0]);
        let largest = intensities.into_iter().fold(0.0, f64::max).sqrt();
        Some(Uncertainty {
            truncation: average.truncation_error(),
            by_mesh: average.mesh_error,
            largest,
        })
    }
}

fn combined(terms: &[(f64, Numbers)]) -> Option<OrientationAverage> {
    let averages = terms.iter().map(|(_, numbers)| OrientationAverage::from_numbers(numbers));
    let averages: Vec<_> = averages.collect::<Option<_>>()?;
    let weights = terms.iter().map(|(weight, _)| *weight);
    OrientationAverage::combined(&weights.zip(&averages).collect::<Vec<_>>())
}

pub fn random_average_inputs(scene: &Scene) -> Vec<MeasureInput> {
    let accuracy = match scene.case.accuracy {
        None => {
            let tolerance = scene.problem().discretisation.tolerance;
            Accuracy::Relative(USUAL_ERROR.max(ABOVE_TOLERANCE * tolerance))
        }
        Some(accuracy) => accuracy.times(SHARE_OF_ACCURACY),
    };
    let is_for_each_value = matches!(scene.case.accuracy, Some(Accuracy::Relative(_)));
    let aim = accuracy.times(if is_for_each_value { WHERE_WEAK } else { 1.0 });
    scene.matrices().map(|wave| MeasureInput::of(wave, AllOrientations { accuracy, aim })).collect()
}

/// Takes the values of [`random_average_inputs`].
pub fn random_average(scene: &Scene, inputs: &mut Inputs) -> Option<OrientationAverage> {
    let count = scene.matrices().len();
    let term = |numbers: &Numbers| (1.0 / count as f64, numbers.clone());
    combined(&Vec::from_iter(inputs.take(count).map(term)))
}
