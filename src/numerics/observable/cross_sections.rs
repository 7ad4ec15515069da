//! The power that a plane wave loses to scattering and to absorption.
//!
//! Scattering is ∫ |F|², and absorption is k ∫ Im C |w|². Both are sums of terms of one sign, so
//! they keep their digits however small they are. Extinction is Im(F(ϑ)/c)/k, where F(ϑ) is the
//! forward far field along the incident polarisation and c is the constant in the far field of Φ.
//! By the optical theorem it equals the sum of the other two.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::field::SolvedProblem;
use super::sphere::SphereRule;
use crate::numerics::array::{dot, short_dot};
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector};
use crate::numerics::linear::ContrastMatrix;

/// The relative error that rounding leaves in a far field.
const ROUNDING: f64 = 2e-15;
/// The share of the tolerance by which the series of plane waves are cut short.
const SERIES_SHARE: f64 = 0.01;
/// The forward far field gives the extinction unless its relative error could pass both this…
const EXTINCTION_ERROR: f64 = 1e-6;
/// …and this many times the solver's own.
const EXTINCTION_LOSS: f64 = 10.0;
/// Sound and light on a grid conserve power only to the error of the mesh, which is relative to the
/// largest far field. So the part that gives the extinction must be at least this share of that.
const LEAST_UNCONSERVED_SHARE: f64 = 0.1;
/// An asymmetry above this is reported as it is, however rough the solution.
const LEAST_SURE_ASYMMETRY: f64 = 1e-10;

/// The power that a scatterer takes from a plane wave of unit intensity: lengths in the plane,
/// areas in space.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CrossSections {
    /// ∫ |F|² over all directions.
    pub scattering: f64,
    /// k ∫ Im m |u|² over the scatterer.
    pub absorption: f64,
    /// From the forward far field, by the optical theorem.
    pub extinction: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
    /// That of the disc or ball of equal volume. Divide by it for efficiencies.
    pub geometric: f64,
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

    /// For a source at a point: the power that it would radiate alone, that which it does radiate, and that
    /// which the scatterer absorbs. Their unit is that of a cross section times an intensity.
    pub fn emitted_powers(&self) -> Result<[f64; 3], Error> {
        let (rule, field, scatterer) =
            (&self.space.rule, self.problem.incident.field(), &self.space.scatterer);
        let reach = scatterer.domain().radius_about(&field.origin().ok_or(Error::NoSource)?.into());
        let size = rule.phi.wavenumber * reach.max(scatterer.diameter());
        let [mut alone, mut radiated] = [0.0; 2];
        for piece in SphereRule::for_power(rule.dimension(), size, rule.precision.tolerance) {
            let power = |fields: Vec<Complex64>| -> f64 {
                let vectors = fields.chunks(fields.len() / piece.weights.len());
                vectors
                    .zip(&piece.weights)
                    .map(|(field, weight)| weight * short_dot(field, field).re)
                    .sum()
            };
            let directions = Vec::from_iter(piece.directions.iter().map(|&it| Point::from(it)));
            alone += power(field.far_field(
                self.space.discretisation.waves,
                rule.phi,
                &piece.directions,
            )?);
            radiated += power(self.far_field_with_source(&directions, None)?);
        }
        Ok([alone, radiated, self.absorption(&self.space.contrast_matrix(self.problem)?)])
    }

    /// The extinction from the `forward` far field along the polarisation, if that is accurate, and
    /// otherwise the `sum` of scattering and absorption. `largest` is the far field's largest
    /// modulus.
    pub fn extinction(&self, forward: Complex64, largest: f64, sum: f64) -> f64 {
        let phi = self.space.rule.phi;
        let unit = phi.far_field_factor() * phi.wavenumber;
        let is_accurate = self.is_forward_field_accurate(largest / unit.norm(), sum);
        if is_accurate { (forward / unit).im } else { sum }
    }

    /// The absorption, ∫ Im(k²C) |w|² / k.
    pub fn absorption(&self, contrast: &ContrastMatrix) -> f64 {
        if self.problem.is_lossless() {
            return 0.0;
        }
        let absorption =
            contrast.loss(&self.solution.coefficients) / self.space.rule.phi.wavenumber;
        // A formula for a real m may leave rounding of either sign in its imaginary part.
        if absorption <= 0.0 { 0.0 } else { absorption }
    }

    /// The far field of a tiny or faint particle is nearly real, and its errors, which are relative
    /// to its `largest` modulus, can swamp the imaginary part that gives the `extinction`. This
    /// judges by those two sizes alone, never by whether the optical theorem is seen to hold.
    fn is_forward_field_accurate(&self, largest: f64, extinction: f64) -> bool {
        let tolerance = self.space.rule.precision.tolerance;
        let residual = self.solution.summary.residual;
        let error = largest * residual.max(SERIES_SHARE * tolerance).max(ROUNDING);
        let is_conserved = !self.space.discretisation.has_tails();
        (is_conserved || extinction > LEAST_UNCONSERVED_SHARE * largest)
            && error < extinction * EXTINCTION_ERROR.max(EXTINCTION_LOSS * tolerance.max(residual))
    }

    /// The asymmetry below which it is only noise. That of a tiny particle is of order `size`²,
    /// while the residual disturbs it by `size` times the residual, and rounding by a fixed amount.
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
