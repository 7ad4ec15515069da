//! The plane wave e^{ik ϑ·x}, times the amplitudes that its kind of wave gives it.

use num_complex::Complex64;

use super::IncidentField;
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Shape, Vector};
use crate::numerics::integration::{Helmholtz, Projector, Symbol};
use crate::numerics::physics::waves::{Polarisation, Waves};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlaneWave {
    /// ϑ, of length 1.
    pub direction: Point,
    /// For light in space only.
    pub polarisation: Option<Polarisation>,
}

impl PlaneWave {
    /// The components of w at the origin.
    pub fn amplitudes(&self, waves: Waves, dimension: usize) -> Result<Vec<Complex64>, Error> {
        waves.physics().plane_wave(dimension, &self.direction.into(), self.polarisation.as_ref())
    }

    /// The reported values at the origin: 1, or the polarisation.
    pub fn reported(&self, waves: Waves, dimension: usize) -> Result<Vec<Complex64>, Error> {
        let amplitudes = self.amplitudes(waves, dimension)?;
        let read = |reading: &Vec<Symbol>| {
            let terms = reading.iter().zip(&amplitudes);
            terms.map(|(symbol, amplitude)| symbol.at(&self.direction.into()) * amplitude).sum()
        };
        Ok(waves.physics().readings(dimension).iter().map(read).collect())
    }
}

impl IncidentField for PlaneWave {
    fn check(&self, waves: Waves, domain: &Domain, _: &[bool]) -> Result<(), Error> {
        self.amplitudes(waves, domain.dimension).map(drop)
    }

    fn project(&self, waves: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let rule = &mesh.rule;
        let pieces = mesh.pieces();
        let amplitudes = self.amplitudes(waves, rule.dimension())?;
        let wave_vector = rule.phi.wavenumber * Vector::from(self.direction);
        let at_origin = |shape: &Shape| -> Vec<Complex64> {
            let turned = shape.map.rotation.tr_mul(&wave_vector);
            let means = pieces.plane_wave_means(pieces.of_shape(shape), &turned);
            let scale = rule.volume(shape).sqrt();
            amplitudes.iter().flat_map(|a| means.iter().map(move |mean| scale * a * mean)).collect()
        };
        mesh.on_elements(rule.unknowns(), at_origin, |element, at_origin, values| {
            let phase = Complex64::cis(wave_vector.dot(&element.centre));
            values.iter_mut().zip(at_origin).for_each(|(value, unmoved)| *value = phase * unmoved);
            Ok(())
        })
    }

    fn at(&self, waves: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let reported = self.reported(waves, phi.dimension)?;
        let phase =
            |x: &Vector| Complex64::cis(phi.wavenumber * x.dot(&Vector::from(self.direction)));
        Ok(points.iter().map(phase).flat_map(|z| reported.iter().map(move |a| a * z)).collect())
    }
}
