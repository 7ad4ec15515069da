//! `ConditionNumber`: that of the Galerkin matrix, without the preconditioner.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, Observable, SolveAccess, reals};
use crate::measure::quantity::{ErrorScale, Quantity};
use crate::measure::scene::Scene;
use crate::numerics::{CONDITION_TOLERANCE, Error};

static QUANTITIES: [Quantity; 1] = [Quantity {
    error_scale: ErrorScale::OfMesh,
    ..Quantity::real("condition_number", "condition number").logarithmic()
}];

#[derive(Deserialize, Serialize)]
pub struct ConditionNumber {}

impl MeasureKind for ConditionNumber {
    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        scene.matrices().map(|wave| MeasureInput::of(wave, Self {})).collect()
    }

    fn combine(&self, _: &Scene, inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(vec![reals([inputs.map(|number| number[0].re.abs()).max_by(f64::total_cmp)?])])
    }

    fn errors(&self, _: &Scene, values: &[Numbers], _: ErrorSources) -> Option<ValueErrors> {
        Some(vec![vec![values[0][0].re * 2.0 * CONDITION_TOLERANCE]])
    }
}

impl Observable for ConditionNumber {
    fn stored_as(&self) -> &'static str {
        "condition_number"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(vec![solve.system()?.condition_number(solve.wave().problem)?.into()])
    }

    fn is_of_matrix(&self) -> bool {
        true
    }

    /// It belongs to one mesh.
    fn has_limit(&self) -> bool {
        false
    }

    /// It takes about as many products as several solves.
    fn cost(&self) -> f64 {
        5.0
    }
}
