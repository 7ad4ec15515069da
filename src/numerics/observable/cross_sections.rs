//! The power that a plane wave loses to scattering and to absorption.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::field::SolvedProblem;
use super::potential::Potential;
use crate::numerics::array::dot;
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::equivalent_radius;
use crate::numerics::physics::{Incident, PlaneWave};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CrossSections {
    pub scattering: f64,
    pub absorption: f64,
    pub extinction: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
    /// The width of the disc, or the area of the ball's shadow, of equal volume. Efficiencies are over this.
    pub geometric: f64,
}

impl SolvedProblem<'_> {
    /// For a plane wave only.
    pub fn cross_sections(&self, functional: Option<f64>) -> Result<CrossSections, Error> {
        let Incident::PlaneWave(PlaneWave { direction, .. }) = self.problem.incident else {
            return Err(Error::NotPlaneWave);
        };
        let (forward, scatterer, phi) =
            (Vector::from(direction), &self.space.scatterer, self.space.rule.phi);
        let (k, density) = (phi.wavenumber, self.density()?);
        let absorption = dot(&self.solution.coefficients, &density).im / k;
        let potential = Potential::new(self.rule(functional), self.space.tree(), density, 0);
        let (directions, weights) = sphere_rule(phi.dimension, k * scatterer.diameter());
        let powers: Vec<f64> = potential
            .far_field(&directions)
            .iter()
            .zip(weights)
            .map(|(f, w)| w * f.norm_sqr())
            .collect();
        let scattering: f64 = powers.iter().sum();
        let ahead: f64 =
            powers.iter().zip(&directions).map(|(power, x)| power * x.dot(&forward)).sum();
        let radius = equivalent_radius(phi.dimension, scatterer.volume());
        Ok(CrossSections {
            scattering,
            // Without absorption the sum above is only rounding.
            absorption: if self.problem.is_lossless() { 0.0 } else { absorption },
            extinction: (potential.far_field(&[forward])[0] / phi.far_field_factor()).im / k,
            asymmetry: if scattering > 0.0 { ahead / scattering } else { 0.0 },
            geometric: if phi.dimension == 2 { 2.0 * radius } else { PI * radius * radius },
        })
    }
}

/// Directions and weights that integrate |F|² for a scatterer whose diameter times k is `size`.
pub fn sphere_rule(dimension: usize, size: f64) -> (Vec<Vector>, Vec<f64>) {
    let around = 4 * ((size + 10.0 * size.cbrt()) as usize / 4 + 3);
    let rings = if dimension == 2 { vec![(0.0, 1.0)] } else { gauss_legendre(around / 2) };
    let ring = |(z, weight): (f64, f64)| {
        (0..around).map(move |i| {
            let ((sin, cos), radius) =
                ((TAU * i as f64 / around as f64).sin_cos(), (1.0 - z * z).sqrt());
            (Vector::new(radius * cos, radius * sin, z), weight * TAU / around as f64)
        })
    };
    rings.into_iter().flat_map(ring).unzip()
}

/// Nodes and weights on [−1, 1], by Golub and Welsch's method.
fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let coupling = |n: f64| n / (4.0 * n * n - 1.0).sqrt();
    let entry =
        |i: usize, j: usize| if i.abs_diff(j) == 1 { coupling(i.max(j) as f64) } else { 0.0 };
    let eigen = DMatrix::from_fn(count, count, entry).symmetric_eigen();
    eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.row(0).iter())
        .map(|(&node, first)| (node, 2.0 * first * first))
        .collect()
}
