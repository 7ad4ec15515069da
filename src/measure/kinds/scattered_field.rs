//! `ScatteredField`: the field less the incident one, at chosen points.

use serde::Deserialize;

use crate::measure::field::{FieldKind, scalar_or_vector, split_components};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;

static QUANTITIES: [Quantity; 4] = [
    Quantity::complex("scattered_field", "scattered field", "$u^s$"),
    Quantity::complex("scattered_field_x", "scattered field", "$E^s_x$"),
    Quantity::complex("scattered_field_y", "scattered field", "$E^s_y$"),
    Quantity::complex("scattered_field_z", "scattered field", "$E^s_z$"),
];

#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct ScatteredField(Points);

impl MeasureKind for ScatteredField {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_amplitudes()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        scalar_or_vector(&QUANTITIES, scene)
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        vec![FieldKind::Scattered.input(scene)]
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(split_components(scene, inputs.next()?))
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }
}
