//! `L2Error`: the distance from the reference solution, in L² over the scatterer.

use std::sync::Arc;

use serde::Deserialize;

use super::l2_norm::L2Norm;
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Difference, Inputs, MeasureInput, Numbers, Wave};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{Error, SolvedProblem};

static QUANTITIES: [Quantity; 1] = [Quantity::real("l2_error", "$L^2$ error")];

#[derive(Debug, Deserialize)]
pub struct L2Error {}

impl MeasureKind for L2Error {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_nested_meshes()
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

    fn is_projection_error(&self) -> bool {
        true
    }

    fn size(&self, _: &Scene, inputs: Inputs) -> Option<f64> {
        Some(inputs.last()?[0].re)
    }
}

impl Difference for L2Error {
    fn stored_as(&self) -> &'static str {
        "l2_error"
    }

    fn compute(&self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<f64, Error> {
        wave.l2_error(reference)
    }
}
