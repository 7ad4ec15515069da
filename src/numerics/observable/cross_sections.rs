//! The power that a plane wave loses to scattering and to absorption.
//!
//! Scattering is ∫ |F|², and absorption is k ∫ Im C |w|². Both are sums of terms of one sign, so
//! they keep their digits however small they are. Extinction is Im(F(ϑ)/c)/k, along the incident
//! polarisation, and the optical theorem makes it their sum.

use std::f64::consts::PI;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::field::SolvedProblem;
use super::sphere::SphereRule;
use crate::numerics::array::dot;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::problem::Problem;
use crate::numerics::scatterer::Scatterer;

/// The relative error that rounding leaves in a far field.
const ROUNDING: f64 = 2e-15;
/// The share of the tolerance by which the series of plane waves are cut short.
const SERIES_SHARE: f64 = 0.01;
/// The forward far field gives the extinction unless its relative error could pass both this…
const EXTINCTION_ERROR: f64 = 1e-6;
/// …and this many times the solver's own.
const EXTINCTION_LOSS: f64 = 10.0;
/// An asymmetry above this is reported as it is, however rough the solution.
const LEAST_SURE_ASYMMETRY: f64 = 1e-10;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CrossSections {
    pub scattering: f64,
    pub absorption: f64,
    pub extinction: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
    /// That of the disc or the ball of equal volume. Efficiencies are over this.
    pub geometric: f64,
}

impl Scatterer {
    /// The width of the disc, or the area of the ball's shadow, of equal volume.
    pub fn geometric_cross_section(&self, problem: &Problem) -> f64 {
        let radius = self.bulk_in(problem).equivalent_radius;
        if self.dimension() == 2 { 2.0 * radius } else { PI * radius * radius }
    }
}

impl SolvedProblem<'_> {
    /// For a plane wave only.
    pub fn cross_sections(&self, functional: Option<f64>) -> Result<CrossSections, Error> {
        let wave = self.problem.incident.plane_wave().ok_or(Error::NotPlaneWave)?;
        let scatterer = &self.space.scatterer;
        let phi = self.space.rule.phi;
        let polarisation = wave.reported(self.problem.discretisation.waves, phi.dimension)?;
        let size = phi.wavenumber * scatterer.diameter();
        let tolerance = self.space.rule.precision.tolerance;

        let [mut scattering, mut ahead, mut largest] = [0.0; 3];
        let mut forward = Complex64::ZERO;
        for piece in SphereRule::for_power(phi.dimension, size, tolerance) {
            let mut directions = vec![wave.direction];
            directions.extend(piece.directions.iter().map(|&direction| Point::from(direction)));
            let fields = self.far_field(&directions, functional)?;
            let (along, around) = fields.split_at(polarisation.len());
            let intensities: Vec<f64> = around
                .chunks(polarisation.len())
                .map(|field| field.iter().map(Complex64::norm_sqr).sum())
                .collect();
            forward = dot(&polarisation, along);
            scattering += intensities.iter().zip(&piece.weights).map(|(i, w)| i * w).sum::<f64>();
            ahead += first_moment(&piece, &intensities).dot(&Vector::from(wave.direction));
            largest = intensities.into_iter().fold(largest, f64::max);
        }

        let absorption = self.absorption(&self.space.contrast_matrix(self.problem)?);
        let extinction = self.extinction(forward, largest.sqrt(), scattering + absorption);
        let is_ahead_known = ahead.abs() > self.asymmetry_noise(size) * scattering;
        Ok(CrossSections {
            scattering,
            absorption,
            extinction,
            asymmetry: if is_ahead_known { ahead / scattering } else { 0.0 },
            geometric: scatterer.geometric_cross_section(self.problem),
        })
    }

    /// From the `forward` far field along the polarisation, or else as the `sum` of scattering and
    /// absorption. `largest` is the far field's largest modulus.
    pub fn extinction(&self, forward: Complex64, largest: f64, sum: f64) -> f64 {
        let phi = self.space.rule.phi;
        let unit = phi.far_field_factor() * phi.wavenumber;
        let is_accurate = self.is_forward_field_accurate(largest / unit.norm(), sum);
        if is_accurate { (forward / unit).im } else { sum }
    }

    /// wᴴ (Im M) w / k. For a real x, (Im M) x is Im(M x) with no cancellation, so the real and the
    /// imaginary part of w are taken apart.
    pub fn absorption(&self, contrast: &ContrastMatrix) -> f64 {
        if self.problem.is_lossless() {
            return 0.0;
        }
        let loss = |part: fn(&Complex64) -> f64| {
            let x: Vec<Complex64> =
                self.solution.coefficients.iter().map(|w| part(w).into()).collect();
            dot(&x, &contrast.times(&x)).im
        };
        let absorption = (loss(|w| w.re) + loss(|w| w.im)) / self.space.rule.phi.wavenumber;
        // A formula for a real m may leave rounding of either sign in its imaginary part.
        if absorption > 0.0 { absorption } else { 0.0 }
    }

    /// The far field of a tiny or faint particle is nearly real, and its errors, which are relative
    /// to its `largest` modulus, can swamp the imaginary part that gives the `extinction`. This
    /// judges by those two sizes alone, never by whether the optical theorem is seen to hold.
    fn is_forward_field_accurate(&self, largest: f64, extinction: f64) -> bool {
        let tolerance = self.space.rule.precision.tolerance;
        let residual = self.solution.summary.residual;
        let error = largest * residual.max(SERIES_SHARE * tolerance).max(ROUNDING);
        error < extinction * EXTINCTION_ERROR.max(EXTINCTION_LOSS * tolerance.max(residual))
    }

    /// A tiny particle's asymmetry is of order `size`². The residual disturbs it by `size` times
    /// itself, and rounding by a fixed amount.
    fn asymmetry_noise(&self, size: f64) -> f64 {
        (self.solution.summary.residual * size).clamp(ROUNDING, LEAST_SURE_ASYMMETRY)
    }
}

/// ∫ x̂ |F|², from the differences of opposite directions, which cancel before they are summed.
fn first_moment(sphere: &SphereRule, intensities: &[f64]) -> Vector {
    let (half, opposite) = intensities.split_at(intensities.len() / 2);
    let term = |i: usize| sphere.weights[i] * (half[i] - opposite[i]) * sphere.directions[i];
    (0..half.len()).map(term).sum()
}
