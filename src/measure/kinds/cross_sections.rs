//! `CrossSections`: the power that a plane wave loses, over its intensity.

use serde::Deserialize;

use crate::measure::average::{cross_section_inputs, mean_cross_sections};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers, reals};
use crate::measure::quantity::{ErrorScale, Quantity};
use crate::measure::scene::Scene;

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
        let sections = [mean.scattering, mean.absorption, mean.extinction];
        let efficiencies = sections.map(|section| section / mean.geometric);
        let values = sections.into_iter().chain(efficiencies).chain([mean.asymmetry]);
        Some(values.map(|value| reals([value])).collect())
    }

    fn has_functional(&self) -> bool {
        true
    }
}
