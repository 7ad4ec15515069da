//! A field at a list of probes: what the measures of fields, and of their errors, have in common.

use num_complex::Complex64;
use serde::Serialize;

use super::observable::{MeasureInput, Numbers, Observable, SolveAccess, Wave};
use super::probes::ProbeList;
use super::quantity::Quantity;
use super::scene::Scene;
use crate::numerics::Error;

/// Which field is measured.
#[derive(Clone, Copy)]
pub enum FieldKind {
    /// F, in directions.
    Far,
    /// The same, with the far field of a source itself added.
    FarWithSource,
    /// uˢ, at points.
    Scattered,
    /// uⁱ + uˢ, at points.
    Total,
}

/// It gives the field's components at each probe in turn.
#[derive(Serialize)]
struct FieldAtProbes {
    /// It enters the key as the observable's name.
    #[serde(skip)]
    kind: FieldKind,
    probes: ProbeList,
    /// h_J; `None` means h.
    functional: Option<f64>,
}

impl Observable for FieldAtProbes {
    fn stored_as(&self) -> &'static str {
        match self.kind {
            FieldKind::Far => "far_field",
            FieldKind::FarWithSource => "far_field_with_source",
            FieldKind::Scattered => "scattered_field",
            FieldKind::Total => "total_field",
        }
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        let wave = solve.wave();
        let points = self.probes.points();
        match self.kind {
            FieldKind::Far => wave.far_field(points, self.functional),
            FieldKind::FarWithSource => wave.far_field_with_source(points, self.functional),
            FieldKind::Scattered => wave.scattered_field(points, self.functional),
            FieldKind::Total => wave.total_field(points, self.functional),
        }
    }

    fn probes(&self) -> Option<&ProbeList> {
        Some(&self.probes)
    }
}

impl FieldKind {
    pub fn at(self, wave: Wave, probes: &ProbeList, functional: Option<f64>) -> MeasureInput {
        MeasureInput::of(wave, FieldAtProbes { kind: self, probes: probes.clone(), functional })
    }

    /// The case's field at the measure's probes.
    pub fn input(self, scene: &Scene) -> MeasureInput {
        self.at(Wave::Own(0), &scene.probes, scene.functional)
    }
}

/// Of a scalar field and the three components of a vector one, those that a case has.
pub fn scalar_or_vector(quantities: &'static [Quantity; 4], scene: &Scene) -> &'static [Quantity] {
    if scene.components() == 1 { &quantities[..1] } else { &quantities[1..] }
}

/// The values of each component of a field.
pub fn split_components(scene: &Scene, field: &Numbers) -> Vec<Numbers> {
    match scene.components() {
        1 => vec![Numbers::clone(field)],
        count => (0..count)
            .map(|component| field.iter().skip(component).step_by(count).copied().collect())
            .collect(),
    }
}

pub fn largest_length(scene: &Scene, field: &[Complex64]) -> Option<f64> {
    let length = |vector: &[Complex64]| vector.iter().map(|z| z.norm()).fold(0.0, f64::hypot);
    // Unlike `f64::max`, this lets a NaN show. It needs `abs`, since a negative NaN sorts lowest.
    field.chunks(scene.components()).map(length).map(f64::abs).max_by(f64::total_cmp)
}
