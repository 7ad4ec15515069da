//! `FarField`: the far-field pattern F, in chosen directions.

use serde::Deserialize;

use crate::measure::field::{FieldKind, scalar_or_vector, split_components};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Directions, Probes};
use crate::measure::quantity::{DefaultChart, Quantity};
use crate::measure::scene::Scene;

static QUANTITIES: [Quantity; 4] = [
    Quantity::complex("far_field", "far field", "$F$"),
    Quantity::complex("far_field_x", "far field", "$F_x$"),
    Quantity::complex("far_field_y", "far field", "$F_y$"),
    Quantity::complex("far_field_z", "far field", "$F_z$"),
];

#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct FarField(Directions);

impl MeasureKind for FarField {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_amplitudes()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        scalar_or_vector(&QUANTITIES, scene)
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        vec![FieldKind::Far.input(scene)]
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(split_components(scene, inputs.next()?))
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn charts(&self, quantities: &[&'static Quantity]) -> Vec<DefaultChart> {
        vec![DefaultChart { is_polar: true, ..DefaultChart::of(quantities.iter().copied()) }]
    }
}
