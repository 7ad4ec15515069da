//! `ScatteredField` and `TotalField`: the field at chosen points, without the incident one and with it.

use serde::Deserialize;

use crate::measure::field::FieldKind;
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::syntax::Diagnostic;

#[derive(Deserialize)]
#[serde(transparent)]
pub struct NearField<const IS_TOTAL: bool>(Points);

impl<const IS_TOTAL: bool> NearField<IS_TOTAL> {
    const FIELD: FieldKind = if IS_TOTAL { FieldKind::Total } else { FieldKind::Scattered };
}

impl<const IS_TOTAL: bool> MeasureKind for NearField<IS_TOTAL> {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_amplitudes()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        Self::FIELD.quantities(scene)
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        Self::FIELD.inputs(scene)
    }

    fn combine(&self, scene: &Scene, inputs: Inputs) -> Option<Vec<Numbers>> {
        Self::FIELD.combine(scene, inputs)
    }

    fn errors(
        &self,
        scene: &Scene,
        values: &[Numbers],
        sources: ErrorSources,
    ) -> Option<ValueErrors> {
        Self::FIELD.errors(scene, values, sources)
    }

    fn error_input(&self, scene: &Scene) -> Option<MeasureInput> {
        Self::FIELD.error_input(scene)
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn check_probes(&self, scene: &Scene) -> Result<(), Diagnostic> {
        self.0.check(scene.scatterer())?;
        let Some(source) = scene.problem().incident.field().origin() else { return Ok(()) };
        let at_source = self.0.listed().iter().find(|probe| IS_TOTAL && probe.point == source);
        at_source.map_or(Ok(()), |probe| {
            Err(probe.span.error("the total field is infinite here, at the point source"))
        })
    }
}
