//! A statement that has been checked, and the solves that it stands for.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;

use super::illumination::{Averaging, WaveKind};
use super::quadrature::QuadratureRule;
use super::shape::NamedScatterer;
use super::unit::LengthUnit;
use super::vector::{crossed_axes, rounded, spread};
use crate::numerics::accuracy::Accuracy;
use crate::numerics::geometry::{Point, Resolution, Vector};
use crate::numerics::physics::{Incident, PlaneWave, Waves};
use crate::numerics::problem::WaveProblem;

#[derive(Clone, Debug)]
pub struct CheckedProblem {
    pub shape: Arc<NamedScatterer>,
    /// The first of [`CheckedProblem::problems`]. With an accuracy, its resolution, degree and
    /// quadrature are placeholders.
    pub problem: WaveProblem,
    /// h; with an accuracy, that of the placeholder.
    pub mesh_width: f64,
    pub accuracy: Option<Accuracy>,
    pub averaging: Averaging,
    /// For a plane wave, the direction in which the scattering angle is 90°.
    pub sideways: Option<Vector>,
    pub waves: WaveKind,
    pub length_unit: Option<LengthUnit>,
    pub wave_speed: Option<f64>,
    pub medium_index: f64,
    /// The quadrature's h_J, if it sets one.
    pub functional: Option<f64>,
    pub quadrature: QuadratureRule,
    /// Each part's m as text, joined by `; ` if they differ.
    pub contrast: Arc<str>,
    /// Each part's relative density, likewise.
    pub density: Arc<str>,
}

impl CheckedProblem {
    pub fn electromagnetic(&self) -> bool {
        self.waves == WaveKind::Electromagnetic
    }

    /// The solves that make it up, direction by direction. For a random orientation they are those
    /// along one direction, which stand for the rest when a mesh is chosen.
    pub fn problems(&self) -> Vec<WaveProblem> {
        let dimension = self.shape.scatterer.dimension();
        match (self.averaging, self.problem.incident.plane_wave()) {
            (Averaging::None, _) | (_, None) => vec![self.problem.clone()],
            (Averaging::RandomOrientation, Some(wave))
                if self.electromagnetic() && dimension == 3 =>
            {
                // One wave that has as much of each polarisation.
                let [first, second] = crossed_axes(wave.direction);
                vec![self.lit(Waves::Light, wave.direction, Some((first + second).normalize()))]
            }
            (Averaging::Unpolarised | Averaging::RandomOrientation, Some(wave)) => {
                self.problems_along(wave.direction)
            }
            (Averaging::Orientations(count), _) => (0..count)
                .flat_map(|index| self.problems_along(spread(dimension, index, count)))
                .collect(),
        }
    }

    /// The plane wave along a direction for sound, and two of crossed polarisations for light.
    /// In the plane the first has its electric field along the axis. In space the two have theirs
    /// along the [`crossed_axes`].
    pub fn problems_along(&self, direction: Point) -> Vec<WaveProblem> {
        let lit = |waves, field| self.lit(waves, direction, field);
        if !self.electromagnetic() {
            return vec![lit(self.problem.discretisation.waves, None)];
        }
        if self.shape.scatterer.dimension() == 2 {
            return vec![lit(Waves::Scalar, None), lit(Waves::Light, None)];
        }
        crossed_axes(direction).map(|field| lit(Waves::Light, Some(field))).into()
    }

    /// The problem for one plane wave, with its electric `field` if it is light in space.
    fn lit(&self, waves: Waves, direction: Point, field: Option<Vector>) -> WaveProblem {
        let mut problem = self.problem.clone();
        let polarisation = field.map(|field| field.map(|x| Complex64::from(rounded(x))).into());
        problem.incident = Incident::PlaneWave(PlaneWave { direction, polarisation });
        problem.discretisation.waves = waves;
        problem
    }

    /// The level, if the mesh was given by one.
    pub fn level(&self) -> Option<u32> {
        match self.problem.discretisation.resolution {
            Resolution::Level(level) if self.accuracy.is_none() => Some(level),
            Resolution::Level(_) | Resolution::Width(_) => None,
        }
    }

    /// m, if it is one constant throughout the scatterer.
    pub fn constant_contrast(&self) -> Option<Complex64> {
        let (first, rest) = self.problem.contrasts.split_first()?;
        first.constant().filter(|_| rest.iter().all(|m| m == first))
    }

    /// The frequency, if a wave speed is known.
    pub fn frequency(&self) -> Option<f64> {
        self.wave_speed.map(|speed| self.problem.discretisation.wavenumber * speed / TAU)
    }
}
