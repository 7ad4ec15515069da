//! The error of a solve, from that solve alone.
//!
//! By reciprocity, a small change δs of the density changes the far field F(x̂) by c k² ∫ δs w′. Here
//! c is the constant in the far field of Φ, and w′ is the *adjoint* field: the total field of a plane
//! wave that travels along −x̂. Each part of the estimate bounds that integral for one cause. No w′ is
//! solved for; the scatterer is taken to treat it as it treats the solution.

mod cut_cells;
mod near_field;
mod nesting;
mod remainder;
mod resonance;
mod roughness;
mod sampling;
mod sensitivity;
mod sums;

pub use remainder::wave_ratio;
pub use resonance::may_trap;

use num_complex::Complex64;

use super::error_estimate::ErrorEstimate;
use crate::numerics::error::Error;
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::problem::WaveProblem;
use crate::numerics::solve::{GalerkinSystem, Space};
use remainder::Remainders;
use sensitivity::Sensitivity;

/// The share of the tolerance that the series of the matrix may leave.
const SERIES_SHARE: f64 = 0.1;
/// The relative error that rounding leaves in the singular integrals, at any tolerance.
const ROUNDING: f64 = 1e-12;

/// The errors of one solve, by their causes. Those of the far field are absolute.
#[derive(Clone, Copy, Debug)]
pub struct Indicators {
    pub unknowns: f64,
    /// From the waves that the polynomials cannot follow.
    pub wave: f64,
    /// From the boundary: its edges, its cut cells, or a mesh that does not fit it.
    pub boundary: f64,
    /// From the cubature of a formula or a closure.
    pub sampling: f64,
    /// From a material that varies within elements faster than their polynomials.
    pub roughness: f64,
    /// From the residual of GMRES and the quadrature of the matrix. No finer mesh removes it.
    pub rounding: f64,
    /// The relative errors of the absorption and of the squared norm, as the elements themselves show them.
    pub absorption: f64,
    pub norm: f64,
    /// That of the absorption in a small part inside another. Comparing meshes need not show it.
    pub nesting: f64,
    /// How far the mesh may have moved the nearest sharp resonance, over its distance. From 1 on, the
    /// resonance may be hidden.
    pub detuning: f64,
}

impl Indicators {
    /// `system` is called only if the probe for resonances is needed.
    pub fn of<'s>(
        solved: &SolvedProblem,
        contrast: &ContrastMatrix,
        square_norm: f64,
        system: &dyn Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        let SolvedProblem { space, solution, .. } = solved;
        let sums = Remainders::new(solved, contrast).sums();
        let resonance = resonance::probe(solved, contrast, sums.relative(), system)?;
        let sensitivity = Sensitivity::new(solved, square_norm, resonance.response);
        let factor = sensitivity.coupling() * sensitivity.adjoint_scale();
        // A residual ρ changes the far field by c ⟨ρ, k²C w′⟩, and it is relative to the incident field.
        let summary = &solution.summary;
        let inexact =
            summary.residual.max(SERIES_SHARE * space.rule.precision.tolerance).max(ROUNDING)
                + summary.quadrature_error * sensitivity.greatest_strength();
        let rounding = inexact * (space.scatterer.volume() * sums.density).sqrt();
        Ok(Self {
            unknowns: summary.unknowns as f64,
            wave: factor * sums.wave,
            boundary: factor * sums.boundary(),
            sampling: sensitivity.sampling_error() + sensitivity.incident_error()?,
            roughness: sensitivity.roughness_error(),
            rounding: sensitivity.coupling() * rounding,
            absorption: sums.absorption(solved.problem.incident.axis().is_some())
                + resonance.magnified,
            norm: sums.square / square_norm.max(f64::MIN_POSITIVE) + resonance.magnified,
            nesting: nesting::nesting_error(solved),
            detuning: resonance.detuning,
        })
    }

    /// The errors that two meshes may share, so that comparing them need not show these.
    pub fn unseen(&self) -> f64 {
        self.sampling + self.roughness + self.rounding
    }

    /// `largest` is the far field's largest modulus.
    pub fn estimate(&self, largest: f64) -> ErrorEstimate {
        let far_field = self.wave + self.boundary + self.unseen();
        // Whatever changes the far field changes the field inside alike, and these are its squares.
        let squares = 2.0 * far_field / largest.max(f64::MIN_POSITIVE);
        ErrorEstimate {
            far_field,
            weak_far_field: far_field,
            largest,
            by_mesh: self.wave + self.boundary,
            absorption: squares.max(self.absorption) + self.nesting,
            square_norm: squares + self.norm,
        }
    }

    /// For the cache.
    pub fn to_numbers(self) -> [f64; 10] {
        let Self { unknowns, wave, boundary, sampling, roughness, rounding, .. } = self;
        let Self { absorption, norm, nesting, detuning, .. } = self;
        [
            unknowns, wave, boundary, sampling, roughness, rounding, absorption, norm, nesting,
            detuning,
        ]
    }

    pub fn from_numbers(numbers: [f64; 10]) -> Self {
        let [unknowns, wave, boundary, sampling, roughness, rounding, rest @ ..] = numbers;
        let [absorption, norm, nesting, detuning] = rest;
        Self {
            unknowns,
            wave,
            boundary,
            sampling,
            roughness,
            rounding,
            absorption,
            norm,
            nesting,
            detuning,
        }
    }
}

impl SolvedProblem<'_> {
    /// The error that the mesh leaves in the far field of a plane wave. It takes only one pass over
    /// the solution, so an average finds it for each of its waves.
    pub fn mesh_error(&self, contrast: &ContrastMatrix) -> f64 {
        let sums = Remainders::new(self, contrast).sums();
        self.space.rule.phi.coupling() * (sums.wave + sums.boundary())
    }
}

impl Space {
    /// The relative error that the mesh leaves in an `eigenvalue` λ of G M, given its `mode`. That is a
    /// field which the contrast C/λ would hold with no incident wave.
    pub fn mode_shift(
        &self,
        problem: &WaveProblem,
        contrast: &ContrastMatrix,
        mode: &[Complex64],
        eigenvalue: Complex64,
    ) -> f64 {
        let gain = Some(eigenvalue.inv()).filter(|gain| gain.is_finite()).unwrap_or_default();
        Remainders::of_field(self, problem, contrast, mode, gain).sums().relative()
    }
}
