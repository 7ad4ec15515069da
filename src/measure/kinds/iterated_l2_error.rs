//! `IteratedL2Error`: the L² distance between the iterated solutions uⁱ + k²V(m u) of a case and of
//! its reference.

use serde::Deserialize;

use super::errors::{Distance, NormError};
use crate::measure::observable::Difference;
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{ENRICHMENT_MEMORY, Error, SolvedProblem};

pub type IteratedL2ErrorMeasure = NormError<IteratedL2Error>;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct IteratedL2Error {}

impl Distance for IteratedL2Error {
    const QUANTITIES: &[Quantity] = &[Quantity::real("iterated_l2_error", "iterated $L^2$ error")];
    const IS_PROJECTION_ERROR: bool = false;

    fn check(scene: &Scene) -> Result<(), String> {
        scene.require_comparable_meshes(|_, _| false)?;
        if scene.problem().discretisation.waves.is_transverse() {
            let cause =
                "is for scalar fields, and this light has a vector field; measure `L2Error`";
            return Err(cause.to_owned());
        }
        Ok(())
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
