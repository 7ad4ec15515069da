//! `PhaseFunction`: |F|² over the scattering cross section, against the scattering angle.

use num_complex::Complex64;
use serde::Deserialize;

use crate::measure::average::{AngularPattern, cross_section_inputs, mean_cross_sections};
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, reals};
use crate::measure::probes::{Probes, ScatteringAngles};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;

static QUANTITIES: [Quantity; 1] =
    [Quantity::real("phase_function", "phase function").logarithmic()];

#[derive(Deserialize)]
#[serde(transparent)]
pub struct PhaseFunction(ScatteringAngles);

impl MeasureKind for PhaseFunction {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_plane_wave()
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        let mut inputs = AngularPattern::new(scene, &self.0).intensity_inputs();
        inputs.extend(cross_section_inputs(scene));
        inputs
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let intensities = AngularPattern::new(scene, &self.0).intensities(&mut inputs)?;
        let scattering = mean_cross_sections(scene, &mut inputs)?.scattering;
        // Where nothing is scattered, no direction has a share of it.
        let share = |intensity| if scattering.is_normal() { intensity / scattering } else { 0.0 };
        Some(vec![reals(intensities.into_iter().map(share))])
    }

    fn errors(
        &self,
        scene: &Scene,
        values: &[Numbers],
        sources: ErrorSources,
    ) -> Option<ValueErrors> {
        let mut inputs = sources.inputs.iter();
        let intensities = AngularPattern::new(scene, &self.0).intensities(&mut inputs)?;
        let mean = mean_cross_sections(scene, &mut inputs)?;
        let of_scattering = sources.estimate.of_cross_sections(scene.phi(), &mean).scattering;
        let error = |(intensity, share): (f64, &Complex64)| {
            (sources.estimate.of_intensity(intensity) + share.re * of_scattering)
                / mean.scattering.max(f64::MIN_POSITIVE)
        };
        Some(vec![intensities.into_iter().zip(values[0].iter()).map(error).collect()])
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    /// An average over orientations is the same on both sides.
    fn is_half_turn(&self, scene: &Scene) -> bool {
        scene.averages_orientations() && self.0.may_be_halved()
    }

    fn follows_the_wave(&self) -> bool {
        true
    }
}
