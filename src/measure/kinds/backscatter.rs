//! `Backscatter`: what comes back towards the source, as sonar, radar and lidar describe it.

use std::f64::consts::{LOG10_E, PI};

use nalgebra::Vector3;
use num_complex::Complex64;
use serde::Deserialize;

use crate::measure::average::{AngularPattern, cross_section_inputs, mean_cross_sections};
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, reals};
use crate::measure::quantity::{DefaultChart, ErrorScale, Quantity, QuantityUnit};
use crate::measure::scene::Scene;
use crate::numerics::Averaging;
use crate::numerics::geometry::Vector;
use crate::numerics::statement::LengthUnit;

/// A polarisation e is linear if |e·e| = 1. This allows for its rounding.
const LINEAR: f64 = 1.0 - 1e-12;

/// Sound has the first two, light in the plane three, and light in space all.
static QUANTITIES: [Quantity; 4] = [
    Quantity::cross_section("radar_cross_section", "radar cross section").logarithmic(),
    Quantity {
        // A small relative change of the intensity is this many times as many decibels.
        error_scale: ErrorScale::Fixed(10.0 * LOG10_E),
        unit: QuantityUnit::Decibels,
        ..Quantity::real("target_strength", "target strength (dB)").linear()
    },
    Quantity::real("lidar_ratio", "lidar ratio").logarithmic(),
    Quantity {
        error_scale: ErrorScale::Fixed(1.0),
        ..Quantity::real("linear_depolarisation_ratio", "linear depolarisation ratio").linear()
    },
];

#[derive(Deserialize)]
#[serde(rename = "Backscatter")]
pub struct BackscatterMeasure {}

fn all_directions(scene: &Scene) -> f64 {
    if scene.dimension() == 2 { 2.0 * PI } else { 4.0 * PI }
}

/// In decibels re 1 m², or re 1 m in the plane. Without a `length_unit`, lengths count as metres.
fn target_strength(scene: &Scene, intensity: f64) -> f64 {
    let metres = scene.case.length_unit.map_or(1.0, LengthUnit::metres);
    10.0 * (intensity.log10() + (scene.dimension() - 1) as f64 * metres.log10())
}

/// The unit vectors along and across the electric field, if the case is one wave of linear light.
fn linear_polarisation(scene: &Scene) -> Option<[Vector3<Complex64>; 2]> {
    let wave = scene.problem().incident.plane_wave()?;
    let along = Vector3::from(wave.polarisation?);
    let across = along.cross(&Vector::from(wave.direction).map(Complex64::from));
    let is_linear = scene.case.averaging == Averaging::None && along.dot(&along).norm() > LINEAR;
    is_linear.then_some([along, across])
}

fn depolarisation_inputs(scene: &Scene) -> Vec<MeasureInput> {
    match linear_polarisation(scene) {
        Some(_) => AngularPattern::backwards(scene).intensity_inputs(),
        None => AngularPattern::backwards(scene).mueller_inputs(),
    }
}

/// The intensity that comes back across a linear polarisation, over that along it.
fn depolarisation(scene: &Scene, inputs: &mut Inputs) -> Option<f64> {
    let [along, across] = match linear_polarisation(scene) {
        Some(axes) => {
            let field = Vector3::from_column_slice(inputs.next()?);
            axes.map(|axis| axis.dotc(&field).norm_sqr())
        }
        None => {
            // The mean over all linear polarisations. Backwards, the Stokes parameter U changes sign.
            let s = *AngularPattern::backwards(scene).mueller(inputs)?.first()?;
            let kept = (s[1][1] - s[2][2]) / 2.0;
            [s[0][0] + kept, (s[0][0] - kept).max(0.0)]
        }
    };
    Some(across / along)
}

impl MeasureKind for BackscatterMeasure {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_plane_wave()
    }

    fn quantities(&self, scene: &Scene) -> &'static [Quantity] {
        match (scene.case.electromagnetic(), scene.dimension()) {
            (false, _) => &QUANTITIES[..2],
            (true, 2) => &QUANTITIES[..3],
            (true, _) => &QUANTITIES,
        }
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        let mut inputs = AngularPattern::backwards(scene).intensity_inputs();
        if scene.case.electromagnetic() {
            inputs.extend(cross_section_inputs(scene));
            if scene.dimension() == 3 {
                inputs.extend(depolarisation_inputs(scene));
            }
        }
        inputs
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let intensity = *AngularPattern::backwards(scene).intensities(&mut inputs)?.first()?;
        let mut values = vec![all_directions(scene) * intensity, target_strength(scene, intensity)];
        if scene.case.electromagnetic() {
            values.push(mean_cross_sections(scene, &mut inputs)?.extinction / intensity);
            if scene.dimension() == 3 {
                values.push(depolarisation(scene, &mut inputs)?);
            }
        }
        Some(values.into_iter().map(|value| reals([value])).collect())
    }

    fn errors(
        &self,
        scene: &Scene,
        values: &[Numbers],
        sources: ErrorSources,
    ) -> Option<ValueErrors> {
        let mut inputs = sources.inputs.iter();
        let intensity = *AngularPattern::backwards(scene).intensities(&mut inputs)?.first()?;
        let error = sources.estimate.of_intensity(intensity);
        let relative = error / intensity;
        let mut errors = vec![all_directions(scene) * error, 10.0 * LOG10_E * relative];
        if let [_, _, lidar_ratio, rest @ ..] = values {
            let mean = mean_cross_sections(scene, &mut inputs)?;
            let extinction = sources.estimate.of_cross_sections(scene.phi(), &mean).extinction;
            errors.push(lidar_ratio[0].re * relative + extinction / intensity);
            // The field across the polarisation and that along it share the one error.
            let of_ratio = |ratio: f64| relative * (1.0 + ratio) * (ratio.sqrt() + relative / 4.0);
            errors.extend(rest.iter().map(|ratio| of_ratio(ratio[0].re)));
        }
        Some(errors.into_iter().map(|error| vec![error]).collect())
    }

    fn has_functional(&self) -> bool {
        true
    }

    /// Sound is drawn in decibels. The quantities of light have different units, so each has a chart.
    fn charts(&self, quantities: &[&'static Quantity]) -> Vec<DefaultChart> {
        let decibels = &QUANTITIES[1];
        let is_sound = quantities.len() == 2;
        let shown = quantities.iter().filter(|&&quantity| (quantity == decibels) == is_sound);
        shown.map(|&quantity| DefaultChart::of([quantity])).collect()
    }

    fn follows_the_wave(&self) -> bool {
        true
    }
}
