//! `L2Error`: the distance from the reference solution, in L² over the scatterer.

use serde::Deserialize;

use super::errors::{Distance, NormError};
use crate::measure::observable::Difference;
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{Error, SolvedProblem};

pub type L2ErrorMeasure = NormError<L2Error>;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct L2Error {}

impl Distance for L2Error {
    const QUANTITIES: &[Quantity] = &[Quantity::real("l2_error", "$L^2$ error")];
    const IS_PROJECTION_ERROR: bool = true;

    fn check(scene: &Scene) -> Result<(), String> {
        scene.require_comparable_meshes(|a, b| a.is_cut_by(b) || b.is_cut_by(a))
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
