//! `ScatteredFieldError`: the largest difference from the reference's scattered field.

use serde::Deserialize;

use crate::measure::field::{FieldKind, largest_difference, largest_length};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;

static QUANTITIES: [Quantity; 1] =
    [Quantity::real("scattered_field_error", "scattered-field error")];

#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct ScatteredFieldError(Points);

impl MeasureKind for ScatteredFieldError {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_comparable()
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        FieldKind::Scattered.inputs_of_error(scene)
    }

    fn combine(&self, scene: &Scene, inputs: Inputs) -> Option<Vec<Numbers>> {
        largest_difference(scene, inputs)
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn is_error(&self) -> bool {
        true
    }

    fn size(&self, scene: &Scene, inputs: Inputs) -> Option<f64> {
        largest_length(scene, inputs.last()?)
    }
}
