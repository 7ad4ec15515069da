//! `CrossSections`: the power that a plane wave loses, over its intensity.

use serde::Deserialize;

use crate::measure::average::{cross_section_inputs, mean_cross_sections};
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, reals};
use crate::measure::quantity::{ErrorScale, Quantity};
use crate::measure::scene::Scene;
use crate::numerics::CrossSections;

static QUANTITIES: [Quantity; 7] = [
    Quantity::cross_section("scattering_cross_section", "scattering cross section"),
    Quantity::cross_section("absorption_cross_section", "absorption cross section"),
    Quantity::cross_section("extinction_cross_section", "extinction cross section"),
    Quantity::real("scattering_efficiency", "scattering efficiency"),
    Quantity::real("absorption_efficiency", "absorption efficiency"),
    Quantity::real("extinction_efficiency", "extinction efficiency"),
    Quantity { error_scale: ErrorScale::Fixed(1.0), ..Quantity::real("asymmetry", "asymmetry") },
];

#[derive(Deserialize)]
#[serde(rename = "CrossSections")]
pub struct CrossSectionsMeasure {}

/// In the order of the quantities.
fn rows(of: CrossSections, geometric: f64) -> impl Iterator<Item = f64> {
    let sections = [of.scattering, of.absorption, of.extinction];
    sections.into_iter().chain(sections.map(|section| section / geometric)).chain([of.asymmetry])
}

impl MeasureKind for CrossSectionsMeasure {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_plane_wave()
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        cross_section_inputs(scene)
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let mean = mean_cross_sections(scene, &mut inputs)?;
        Some(rows(mean, mean.geometric).map(|value| reals([value])).collect())
    }

    fn errors(&self, scene: &Scene, _: &[Numbers], sources: ErrorSources) -> Option<ValueErrors> {
        let mean = mean_cross_sections(scene, &mut sources.inputs.iter())?;
        let errors = sources.estimate.of_cross_sections(scene.phi(), &mean);
        Some(rows(errors, mean.geometric).map(|error| vec![error]).collect())
    }

    fn has_functional(&self) -> bool {
        true
    }
}
