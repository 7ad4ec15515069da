//! The scattered intensity against the scattering angle, averaged over the waves of a case.

mod rings;

use super::field::FieldAtProbes;
use super::observable::{Input, Inputs};
use super::probes::{ProbeList, ScatteringPlane};
use super::scene::Scene;
use crate::numerics::Point;
use rings::Rings;

pub struct Pattern<'a> {
    scene: &'a Scene<'a>,
    rings: Rings,
}

impl<'a> Pattern<'a> {
    /// At the scattering angles `degrees`.
    pub fn new(scene: &'a Scene<'a>, degrees: Vec<f64>) -> Self {
        // Turning a solid about the incident direction gives another orientation.
        let turns = scene.is_turned() && scene.dimension() == 3;
        let size = scene.problem.discretisation.wavenumber * scene.scatterer.diameter();
        let rings = if turns { Rings::whole(degrees, size) } else { Rings::in_one_plane(degrees) };
        Self { scene, rings }
    }

    fn far_field(&self, forward: Point) -> FieldAtProbes {
        let samples = self.rings.samples(ScatteringPlane::of(forward));
        let directions = samples.map(|sample| sample.plane.direction(sample.degrees));
        FieldAtProbes::far(ProbeList::new(directions), self.scene.functional)
    }

    pub fn intensity_inputs(&self) -> Vec<Input> {
        let waves = self.scene.waves().zip(self.scene.directions());
        waves.map(|(wave, forward)| Input::of(wave, self.far_field(forward))).collect()
    }

    /// The mean |F|² at each angle. It takes the values of [`Self::intensity_inputs`].
    pub fn intensities(&self, inputs: &mut Inputs) -> Vec<f64> {
        let fields: Vec<_> = inputs.take(self.scene.waves().len()).collect();
        let components = self.scene.components();
        let mean = |sample: usize| {
            let values =
                fields.iter().flat_map(|field| &field[sample * components..][..components]);
            values.map(|value| value.norm_sqr()).sum::<f64>() / fields.len() as f64
        };
        // Interpolation may leave a rounding error below zero.
        self.rings.average(mean).into_iter().map(|intensity| intensity.max(0.0)).collect()
    }
}
