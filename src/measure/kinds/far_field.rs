//! `FarField`: the far-field pattern F, in chosen directions.

use crate::measure::field::FieldKind;
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers};
use crate::measure::probes::{Directions, Probes};
use crate::measure::quantity::{DefaultChart, Quantity};
use crate::measure::scene::Scene;
use crate::syntax::{Diagnostic, Value, deserialize_with};

pub struct FarField {
    directions: Directions,
    /// Whether the far field of the source itself is added to that of the scatterer.
    with_source: bool,
}

deserialize_with!(FarField::read);

impl FarField {
    fn field(&self) -> FieldKind {
        if self.with_source { FieldKind::FarWithSource } else { FieldKind::Far }
    }

    fn read(value: &Value) -> Result<Self, Diagnostic> {
        Ok(Self {
            directions: value.read_except(&["with_source", "name", "functional"])?,
            with_source: value.field("with_source").map_or(Ok(false), Value::read)?,
        })
    }
}

impl MeasureKind for FarField {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        if self.with_source && scene.problem().incident.axis().is_some() {
            return Err(
                "has `with_source`, which needs a `Source` or a `PointSource`, or a `Dipole`"
                    .to_owned(),
            );
        }
        scene.require_amplitudes()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        self.field().quantities(scene)
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        self.field().inputs(scene)
    }

    fn combine(&self, scene: &Scene, inputs: Inputs) -> Option<Vec<Numbers>> {
        self.field().combine(scene, inputs)
    }

    fn errors(
        &self,
        scene: &Scene,
        values: &[Numbers],
        sources: ErrorSources,
    ) -> Option<ValueErrors> {
        self.field().errors(scene, values, sources)
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.directions)
    }

    fn charts(&self, quantities: &[&'static Quantity]) -> Vec<DefaultChart> {
        vec![DefaultChart { is_polar: true, ..DefaultChart::of(quantities.iter().copied()) }]
    }
}
