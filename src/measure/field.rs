//! A field at a list of probes: what the measures of fields, and of their errors, have in common.

use num_complex::Complex64;
use serde::Serialize;

use super::evidence::LocalErrors;
use super::kind::{ErrorSources, MeasureKind, ValueErrors};
use super::observable::{Inputs, MeasureInput, Numbers, Observable, SolveAccess, Wave};
use super::probes::ProbeList;
use super::quantity::Quantity;
use super::scene::Scene;
use crate::numerics::Error;
use crate::numerics::geometry::Vector;

/// The error of the whole field is taken to arise at least this share of the diameter away.
const NEAREST: f64 = 0.25;

static FAR: [Quantity; 4] = [
    Quantity::complex("far_field", "far field", "$F$"),
    Quantity::complex("far_field_x", "far field", "$F_x$"),
    Quantity::complex("far_field_y", "far field", "$F_y$"),
    Quantity::complex("far_field_z", "far field", "$F_z$"),
];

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

/// The field at the scene's probes, wherever those came from.
impl MeasureKind for FieldKind {
    /// Of a scalar field and the three components of a vector one, those that a case has.
    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        let quantities = match self {
            Self::Far | Self::FarWithSource => &FAR,
            Self::Scattered => &SCATTERED,
            Self::Total => &TOTAL,
        };
        if scene.components() == 1 { &quantities[..1] } else { &quantities[1..] }
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        vec![self.input(scene)]
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let (field, count) = (inputs.next()?, scene.components());
        let component = |component| field.iter().skip(component).step_by(count).copied().collect();
        Some(if count == 1 {
            vec![Numbers::clone(field)]
        } else {
            (0..count).map(component).collect()
        })
    }

    /// Each component gets the error of the whole vector.
    fn errors(&self, scene: &Scene, _: &[Numbers], sources: ErrorSources) -> Option<ValueErrors> {
        let (estimate, scatterer) = (sources.estimate, scene.scatterer());
        let errors = match self {
            Self::Far => {
                let vectors = sources.inputs.first()?.chunks(scene.components());
                vectors.map(|vector| estimate.of_amplitude(length(vector))).collect()
            }
            Self::FarWithSource => vec![estimate.far_field; scene.probes.points().len()],
            Self::Scattered | Self::Total => {
                let derivatives =
                    scene.problem().discretisation.waves.reported_derivatives(scene.dimension());
                let (centre, diameter) =
                    (Vector::from(scatterer.barycentre()), scatterer.diameter());
                let error = |(&point, local): (_, &Complex64)| {
                    let gap = (Vector::from(point) - centre).norm() - diameter / 2.0;
                    let distance = gap.max(0.0) + NEAREST * diameter;
                    estimate.of_near_field(scene.phi(), derivatives, distance) + local.re
                };
                scene.probes.points().iter().zip(sources.local?.iter()).map(error).collect()
            }
        };
        Some(vec![errors; scene.components()])
    }

    fn error_input(&self, scene: &Scene) -> Option<MeasureInput> {
        let local = || MeasureInput::of(Wave::Own(0), LocalErrors { probes: scene.probes.clone() });
        matches!(self, Self::Scattered | Self::Total).then(local)
    }
}

fn length(vector: &[Complex64]) -> f64 {
    vector.iter().map(|z| z.norm()).fold(0.0, f64::hypot)
}

pub fn largest_length(scene: &Scene, field: &[Complex64]) -> Option<f64> {
    // Unlike `f64::max`, this lets a NaN show. It needs `abs`, since a negative NaN sorts lowest.
    field.chunks(scene.components()).map(length).map(f64::abs).max_by(f64::total_cmp)
}
