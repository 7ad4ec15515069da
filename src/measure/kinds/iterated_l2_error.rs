//! `IteratedL2Error`: the L² distance between the iterated solutions uⁱ + k²V(m u) of a case and of
//! its reference.

use std::sync::Arc;

use serde::Deserialize;

use super::l2_norm::L2Norm;
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Difference, Inputs, MeasureInput, Numbers, Wave};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{ENRICHMENT_MEMORY, Error, SolvedProblem, Waves};

static QUANTITIES: [Quantity; 1] = [Quantity::real("iterated_l2_error", "iterated $L^2$ error")];

#[derive(Debug, Deserialize)]
pub struct IteratedL2Error {}

impl MeasureKind for IteratedL2Error {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_nested_meshes()?;
        if scene.problem().discretisation.waves == Waves::Light {
            let cause =
                "is for scalar fields, and this light has a vector field; measure `L2Error`";
            return Err(cause.to_owned());
        }
        Ok(())
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, _: &Scene) -> Vec<MeasureInput> {
        vec![MeasureInput::Between(Arc::new(Self {})), MeasureInput::of(Wave::Reference, L2Norm {})]
    }

    fn combine(&self, _: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(vec![inputs.next()?.clone()])
    }

    fn is_error(&self) -> bool {
        true
    }

    fn size(&self, _: &Scene, inputs: Inputs) -> Option<f64> {
        Some(inputs.last()?[0].re)
    }
}

impl Difference for IteratedL2Error {
    fn stored_as(&self) -> &'static str {
        "iterated_l2_error"
    }

    fn compute(&self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<f64, Error> {
        wave.iterated_l2_error(reference)
    }

    fn memory(&self) -> f64 {
        ENRICHMENT_MEMORY
    }
}
