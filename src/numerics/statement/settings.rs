//! The settings of a problem, and their defaults.

use std::sync::Arc;

use num_complex::Complex64;

use super::error::Setting;
use super::fineness::Fineness;
use super::illumination::{Illumination, WaveKind};
use super::material::{Material, Property};
use super::quadrature::QuadratureRule;
use super::shape::NamedScatterer;
use super::unit::LengthUnit;
use super::wavenumber::Wavenumber;
use crate::numerics::geometry::Method;
use crate::numerics::linear::PreconditionerChoice;
use crate::numerics::problem::DEFAULT_TOLERANCE;

const DEFAULT_MAX_ITERATIONS: usize = 2000;

/// A problem as it is stated, with one field for each [`Setting`]. It may be incomplete or wrong.
#[derive(Clone, Debug)]
pub struct Statement {
    pub shape: Option<Arc<NamedScatterer>>,
    /// By default the scatterer's usual one, unless that would need too large a matrix.
    pub method: Option<Method>,
    pub waves: WaveKind,
    pub length_unit: Option<LengthUnit>,
    pub wavenumber: Option<Wavenumber>,
    /// Outside the scatterer. It goes with a frequency.
    pub wave_speed: Option<f64>,
    /// The refractive index outside the scatterer.
    pub medium_index: f64,
    /// For the parts that have none of their own.
    pub material: Option<Material>,
    /// Relative to that outside, for the parts that have none of their own.
    pub density: Property,
    pub illumination: Illumination,
    pub quadrature: QuadratureRule,
    /// The relative residual at which GMRES stops.
    pub tolerance: f64,
    /// By default the planner chooses.
    pub preconditioner: Option<PreconditionerChoice>,
    pub degree: usize,
    pub fineness: Option<Fineness>,
    pub boundary_levels: u32,
    pub max_iterations: usize,
}

impl Default for Statement {
    fn default() -> Self {
        Self {
            shape: None,
            method: None,
            waves: WaveKind::Acoustic,
            length_unit: None,
            wavenumber: None,
            wave_speed: None,
            medium_index: 1.0,
            material: None,
            density: Complex64::ONE.into(),
            illumination: Illumination::default(),
            quadrature: QuadratureRule::Exact,
            tolerance: DEFAULT_TOLERANCE,
            preconditioner: None,
            boundary_levels: 0,
            degree: 0,
            fineness: None,
            max_iterations: DEFAULT_MAX_ITERATIONS,
        }
    }
}

impl Statement {
    /// Puts a setting back to its default.
    pub fn reset(&mut self, setting: Setting) {
        let default = Self::default();
        match setting {
            Setting::Geometry => self.shape = default.shape,
            Setting::Method => self.method = default.method,
            Setting::Waves => self.waves = default.waves,
            Setting::LengthUnit => self.length_unit = default.length_unit,
            Setting::Wavenumber => self.wavenumber = default.wavenumber,
            Setting::WaveSpeed => self.wave_speed = default.wave_speed,
            Setting::MediumIndex => self.medium_index = default.medium_index,
            Setting::Material => self.material = default.material,
            Setting::Density => self.density = default.density,
            Setting::Illumination => self.illumination = default.illumination,
            Setting::Quadrature => self.quadrature = default.quadrature,
            Setting::Tolerance => self.tolerance = default.tolerance,
            Setting::Preconditioner => self.preconditioner = default.preconditioner,
            Setting::BoundaryLevels => self.boundary_levels = default.boundary_levels,
            Setting::Degree => self.degree = default.degree,
            Setting::Fineness => self.fineness = default.fineness,
            Setting::MaxIterations => self.max_iterations = default.max_iterations,
        }
    }

    /// Each part's density.
    pub(super) fn densities(&self) -> impl Iterator<Item = &Property> {
        let fillings = self.shape.iter().flat_map(|shape| &shape.fillings);
        fillings.map(|filling| filling.density.as_ref().unwrap_or(&self.density))
    }
}
