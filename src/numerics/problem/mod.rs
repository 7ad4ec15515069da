//! A scattering problem and its discretisation, as plain data: all that a solution depends on.

pub mod media;

use serde::Serialize;

use crate::numerics::geometry::{Grading, Method, Resolution};
use crate::numerics::integration::HIGHEST_DEGREE;
use crate::numerics::linear::PreconditionerChoice;
use crate::numerics::physics::{Contrast, Incident, Waves};

/// The relative residual, unless another is asked for.
pub const DEFAULT_TOLERANCE: f64 = 1e-8;
/// The degrees that a tail adds. What it leaves out is an error of first order, which with two would
/// show from about 1e-5 of the far field.
const TAIL_DEGREES: usize = 3;

/// What the matrix of V depends on, besides the scatterer. Problems that agree here share one.
#[derive(Clone, Debug, PartialEq)]
pub struct Discretisation {
    pub waves: Waves,
    pub wavenumber: f64,
    pub method: Method,
    pub resolution: Resolution,
    pub grading: Grading,
    pub degree: usize,
    pub quadrature: Quadrature,
    /// The relative residual. Expansions are truncated well below it.
    pub tolerance: f64,
}

impl Discretisation {
    /// Whether the density k²C w has a higher degree than w, as in the cut cells of a vector wave.
    pub fn has_tails(&self) -> bool {
        self.method.has_cut_cells() && self.waves.is_strongly_singular()
    }

    pub fn density_degree(&self) -> usize {
        if self.has_tails() {
            (self.degree + TAIL_DEGREES).min(HIGHEST_DEGREE)
        } else {
            self.degree
        }
    }
}

/// One solve on a given scatterer.
#[derive(Clone, Debug, PartialEq)]
pub struct WaveProblem {
    pub discretisation: Discretisation,
    /// One for each part of the scatterer.
    pub contrasts: Vec<Contrast>,
    /// The relative density ϱ of each part; empty unless the waves are `Sound`.
    pub densities: Vec<Contrast>,
    pub incident: Incident,
    /// By default the planner chooses.
    pub preconditioner: Option<PreconditionerChoice>,
    pub max_iterations: usize,
    /// Whether a search for an accuracy may turn to the immersed method, once a conforming mesh
    /// would need too large a matrix. No solution depends on it.
    pub may_immerse: bool,
}

impl WaveProblem {
    /// The contrasts and the densities.
    pub fn materials(&self) -> [&Vec<Contrast>; 2] {
        [&self.contrasts, &self.densities]
    }

    /// A part's contrast, and its density if it has one.
    pub fn properties(&self, part: usize) -> impl Iterator<Item = &Contrast> {
        self.materials().into_iter().filter_map(move |all| all.get(part))
    }

    /// Whether two problems on one scatterer differ only in how they are discretised and solved.
    pub fn has_same_physics(&self, other: &Self) -> bool {
        let [a, b] = [&self.discretisation, &other.discretisation];
        (a.waves, a.wavenumber, self.materials(), &self.incident)
            == (b.waves, b.wavenumber, other.materials(), &other.incident)
    }

    /// Whether two parts are of one material.
    pub fn are_alike(&self, a: usize, b: usize) -> bool {
        self.properties(a).eq(self.properties(b))
    }

    /// Whether a material may vary within an element. No conforming element spans two voxels.
    pub fn has_varying_contrast(&self) -> bool {
        let is_stepped = |property: &Contrast| {
            property.constant().is_some()
                || (property.is_voxelwise() && self.discretisation.method.is_conforming())
        };
        !self.contrasts.iter().chain(&self.densities).all(is_stepped)
    }

    pub fn is_lossless(&self) -> bool {
        self.contrasts.iter().all(|m| m.constant().is_some_and(|m| m.im == 0.0))
    }

    /// Whether each part is a hole: made of the medium outside, while some other part is not.
    pub fn holes(&self) -> Vec<bool> {
        let is_medium = |part: usize| {
            let density = self.densities.get(part).map_or(Some(1.0.into()), Contrast::constant);
            self.contrasts[part].constant() == Some(0.0.into()) && density == Some(1.0.into())
        };
        let parts = 0..self.contrasts.len();
        let has_material = !parts.clone().all(is_medium);
        parts.map(|part| has_material && is_medium(part)).collect()
    }

    /// Every element has the same constant material.
    pub fn is_uniform(&self) -> bool {
        !self.has_varying_contrast()
            && !self.discretisation.method.has_coverage()
            && self.has_one_material()
    }

    /// Every part and every voxel has the same m, and the same density.
    pub fn has_one_material(&self) -> bool {
        let is_one =
            |all: &[Contrast]| all.iter().all(|part| *part == all[0] && !part.is_voxelwise());
        is_one(&self.contrasts) && is_one(&self.densities)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quadrature {
    Exact,
    Barycentre(Widths),
}

/// The widths of the barycentre rules that a solution depends on. Fields take h_J separately.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Widths {
    /// h_r
    pub regular: f64,
    /// h_s
    pub singular: f64,
    /// h_*
    pub smooth: f64,
    /// h_g
    pub source: f64,
}

impl Widths {
    /// The paper's widths for convergence of order `alpha`, between 1 and 2. Its h_J is always h.
    pub fn paper(dimension: usize, alpha: f64, h: f64, h0: f64) -> Self {
        if dimension == 2 {
            let singular = if alpha == 1.0 { h0 } else { libm::pow(h, (alpha - 1.0) / 2.0) };
            Self { regular: libm::pow(h, (alpha + 1.0) / 2.0), singular, smooth: h, source: h }
        } else {
            Self {
                regular: libm::pow(h, alpha / 2.0 + 0.75),
                singular: libm::pow(h, alpha / 2.0 - 0.25),
                smooth: libm::pow(h, alpha - 0.5),
                source: libm::pow(h, alpha / 2.0),
            }
        }
    }
}
