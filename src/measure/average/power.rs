//! The cross sections of a case, averaged over its waves. Several measures are relative to them.

use num_complex::Complex64;
use serde::Serialize;

use super::random::{random_average, random_average_inputs};
use crate::measure::observable::{Inputs, MeasureInput, Observable, SolveAccess};
use crate::measure::scene::Scene;
use crate::numerics::{CrossSections, Error};

#[derive(Serialize)]
struct CrossSectionsOfWave {
    /// h_J; `None` means h.
    functional: Option<f64>,
}

impl Observable for CrossSectionsOfWave {
    fn stored_as(&self) -> &'static str {
        "cross_sections"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(to_numbers(solve.wave().cross_sections(self.functional)?))
    }
}

/// The order is part of the cache's format.
fn to_numbers(sections: CrossSections) -> Vec<Complex64> {
    let CrossSections { scattering, absorption, extinction, asymmetry, geometric } = sections;
    [scattering, absorption, extinction, asymmetry, geometric].map(Complex64::from).into()
}

fn from_numbers(numbers: &[Complex64]) -> Option<CrossSections> {
    let [scattering, absorption, extinction, asymmetry, geometric] =
        numbers.first_chunk()?.map(|z| z.re);
    Some(CrossSections { scattering, absorption, extinction, asymmetry, geometric })
}

pub fn cross_section_inputs(scene: &Scene) -> Vec<MeasureInput> {
    if scene.is_random_orientation() {
        return random_average_inputs(scene);
    }
    let functional = scene.functional;
    scene.waves().map(|wave| MeasureInput::of(wave, CrossSectionsOfWave { functional })).collect()
}

/// Takes the values of [`cross_section_inputs`].
pub fn mean_cross_sections(scene: &Scene, inputs: &mut Inputs) -> Option<CrossSections> {
    if scene.is_random_orientation() {
        return Some(random_average(scene, inputs)?.cross_sections());
    }
    let all = inputs.take(scene.waves().len()).map(|numbers| from_numbers(numbers));
    let all: Vec<_> = all.collect::<Option<_>>()?;
    if let [only] = all[..] {
        return Some(only);
    }
    let mean =
        |part: fn(&CrossSections) -> f64| all.iter().map(part).sum::<f64>() / all.len() as f64;
    let scattering = mean(|wave| wave.scattering);
    // The asymmetry is a mean over all the scattered power, so each is weighted by its own.
    let ahead = mean(|wave| wave.asymmetry * wave.scattering);
    Some(CrossSections {
        scattering,
        absorption: mean(|wave| wave.absorption),
        extinction: mean(|wave| wave.extinction),
        asymmetry: ahead / scattering.max(f64::MIN_POSITIVE),
        geometric: all.first()?.geometric,
    })
}
