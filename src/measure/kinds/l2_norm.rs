//! `L2Norm`: the norm of the total field over the scatterer; of an average, the root mean square.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::measure::average::{random_average, random_average_inputs};
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, Observable, SolveAccess, reals};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::Error;

static QUANTITIES: [Quantity; 1] = [Quantity::real("l2_norm", "$L^2$ norm")];

#[derive(Deserialize, Serialize)]
pub struct L2Norm {}

impl MeasureKind for L2Norm {
    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        if scene.is_random_orientation() {
            return random_average_inputs(scene);
        }
        scene.waves().map(|wave| MeasureInput::of(wave, Self {})).collect()
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        if scene.is_random_orientation() {
            let average = random_average(scene, &mut inputs)?;
            return Some(vec![reals([average.mean_square_norm().sqrt()])]);
        }
        let count = inputs.len() as f64;
        let length = inputs.map(|norm| norm[0].re).fold(0.0, f64::hypot);
        Some(vec![reals([length / count.sqrt()])])
    }

    fn errors(&self, _: &Scene, values: &[Numbers], sources: ErrorSources) -> Option<ValueErrors> {
        Some(vec![vec![values[0][0].re * sources.estimate.square_norm / 2.0]])
    }
}

impl Observable for L2Norm {
    fn stored_as(&self) -> &'static str {
        "l2_norm"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(vec![solve.wave().l2_norm()?.into()])
    }

    /// One pass over the coefficients.
    fn cost(&self) -> f64 {
        0.01
    }
}
