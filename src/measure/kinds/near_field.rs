//! `ScatteredField` and `TotalField`: the field at chosen points, without the incident one and with it.

use serde::Deserialize;

use crate::measure::field::{FieldKind, scalar_or_vector, split_components};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::Incident;
use crate::syntax::Diagnostic;

static SCATTERED: [Quantity; 4] = [
    Quantity::complex("scattered_field", "scattered field", "$u^s$"),
    Quantity::complex("scattered_field_x", "scattered field", "$E^s_x$"),
    Quantity::complex("scattered_field_y", "scattered field", "$E^s_y$"),
    Quantity::complex("scattered_field_z", "scattered field", "$E^s_z$"),
];

static TOTAL: [Quantity; 4] = [
    Quantity::complex("total_field", "total field", "$u$"),
    Quantity::complex("total_field_x", "total field", "$E_x$"),
    Quantity::complex("total_field_y", "total field", "$E_y$"),
    Quantity::complex("total_field_z", "total field", "$E_z$"),
];

#[derive(Deserialize)]
#[serde(transparent)]
pub struct NearField<const IS_TOTAL: bool>(Points);

impl<const IS_TOTAL: bool> MeasureKind for NearField<IS_TOTAL> {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_amplitudes()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        scalar_or_vector(if IS_TOTAL { &TOTAL } else { &SCATTERED }, scene)
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        let kind = if IS_TOTAL { FieldKind::Total } else { FieldKind::Scattered };
        vec![kind.input(scene)]
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(split_components(scene, inputs.next()?))
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn check_probes(&self, scene: &Scene) -> Result<(), Diagnostic> {
        self.0.check(scene.scatterer())?;
        let Incident::PointSource(source) = &scene.problem().incident else { return Ok(()) };
        let at_source = self.0.listed().iter().find(|probe| IS_TOTAL && probe.point == source.at);
        at_source.map_or(Ok(()), |probe| {
            Err(probe.span.error("the total field is infinite here, at the point source"))
        })
    }
}
