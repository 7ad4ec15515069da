//! A beam whose field across its focus is exp(−ρ²/w²), as nearly as travelling waves can make it.
//!
//! It is the sum of the plane waves that leave its axis at each angle θ below 90°, with the weight
//! exp(−(kw sin θ)²/4) for each unit of transverse wave vector. So it solves the wave equation exactly.
//! Each wave's electric field is the beam's own, turned as its direction is. The field at the focus
//! is that of the plane wave along the axis.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use num_complex::Complex64;

use super::{IncidentField, PlaneWave};
use crate::numerics::array::{add_combination, parallel, zeros};
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector};
use crate::numerics::integration::{Helmholtz, Projector, gauss_legendre};
use crate::numerics::physics::waves::Waves;

/// Beyond this kw sin θ, the weights are below rounding.
const WIDEST: f64 = 12.0;
/// The nodes in an angle that the weights alone need.
const LEAST_NODES: f64 = 24.0;
const MOST_WAVES: f64 = 1e5;
const POINTS_PER_TASK: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaussianBeam {
    /// The wave along its axis.
    pub axis: PlaneWave,
    pub waist: f64,
    pub focus: Point,
}

impl GaussianBeam {
    /// Enough waves for the field within `margin` of some points, each with its amplitude at the origin.
    fn waves(
        &self,
        phi: Helmholtz,
        points: &[Vector],
        margin: f64,
    ) -> Result<Vec<(Complex64, PlaneWave)>, Error> {
        let (k, forward, focus) =
            (phi.wavenumber, Vector::from(self.axis.direction), Vector::from(self.focus));
        let widest = (WIDEST / (k * self.waist)).min(1.0).asin();
        let reach = |of: &dyn Fn(Vector) -> f64| {
            k * (margin + points.iter().map(|x| of(x - focus)).fold(0.0, f64::max))
        };
        let [across, along] =
            [reach(&|x| x.cross(&forward).norm()), reach(&|x| x.dot(&forward).abs())];
        // Each count follows the phase that a wave gains across its range.
        let polar = LEAST_NODES + (across + along * widest.sin()) * widest / 2.0;
        let around = if phi.dimension == 2 {
            2.0
        } else {
            (LEAST_NODES + 1.5 * across * widest.sin()).ceil()
        };
        if polar * around > MOST_WAVES || polar > MOST_WAVES.sqrt() * 10.0 {
            return Err(Error::FarFromFocus);
        }

        let first = Vector::z().cross(&forward).try_normalize(1e-9).unwrap_or(Vector::x());
        let (mut waves, mut at_focus) = (Vec::new(), 0.0);
        for (node, weight) in gauss_legendre(polar as usize) {
            let (sin, cos) = (widest * (node + 1.0) / 2.0).sin_cos();
            let weight = weight
                * cos
                * sin.powi(phi.dimension as i32 - 2)
                * (-(k * self.waist * sin).powi(2) / 4.0).exp();
            // Round a ring of waves, only the part of each electric field along the beam's own adds up.
            at_focus += weight
                * around
                * if self.axis.polarisation.is_some() { (1.0 + cos) / 2.0 } else { 1.0 };
            for step in 0..around as usize {
                let (b, a) = (TAU * step as f64 / around).sin_cos();
                let outwards =
                    a * first + f64::from(phi.dimension == 3) * b * forward.cross(&first);
                let direction = cos * forward + sin * outwards;
                let turned = |field: [Complex64; 3]| {
                    let [field, change] = [
                        Vector3::from(field),
                        ((cos - 1.0) * outwards - sin * forward).map(Complex64::from),
                    ];
                    (field + change * field.dot(&outwards.map(Complex64::from))).into()
                };
                let wave = PlaneWave {
                    direction: direction.into(),
                    polarisation: self.axis.polarisation.map(turned),
                };
                waves.push((
                    Complex64::from_polar(weight, k * (forward - direction).dot(&focus)),
                    wave,
                ));
            }
        }
        Ok(waves.into_iter().map(|(amplitude, wave)| (amplitude / at_focus, wave)).collect())
    }
}

impl IncidentField for GaussianBeam {
    fn check(&self, waves: Waves, domain: &Domain, holes: &[bool]) -> Result<(), Error> {
        self.axis.check(waves, domain, holes)
    }

    fn project(&self, waves: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let roots = &mesh.tree.roots;
        let radius = roots.iter().map(|root| mesh.tree.shape(root).radius).fold(0.0, f64::max);
        let centres = Vec::from_iter(roots.iter().map(|root| root.centre));
        let mut sum = zeros(mesh.tree.len() * mesh.rule.unknowns());
        for (amplitude, wave) in self.waves(mesh.rule.phi, &centres, radius)? {
            add_combination(&[amplitude], &[&wave.project(waves, mesh)?], &mut sum);
        }
        Ok(sum)
    }

    fn at(&self, waves: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let weighted = |(amplitude, wave): (Complex64, PlaneWave)| {
            let values =
                wave.reported(waves, phi.dimension)?.into_iter().map(|value| amplitude * value);
            Ok((phi.wavenumber * Vector::from(wave.direction), Vec::from_iter(values)))
        };
        let terms: Vec<_> = self
            .waves(phi, points, 0.0)?
            .into_iter()
            .map(weighted)
            .collect::<Result<_, Error>>()?;
        let count = waves.reported(phi.dimension);
        let mut sums = zeros(count * points.len());
        parallel::for_each_short_chunk(&mut sums, count, POINTS_PER_TASK, |index, sums| {
            for (wave_vector, values) in &terms {
                let phase = Complex64::cis(wave_vector.dot(&points[index]));
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += phase * value);
            }
        });
        Ok(sums)
    }
}
