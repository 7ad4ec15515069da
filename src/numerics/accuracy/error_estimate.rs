//! The estimated errors of a result, from which that of each measured value follows.

use crate::numerics::integration::{Helmholtz, sphere_area};
use crate::numerics::observable::CrossSections;

/// For several waves, the errors of the far field are root mean squares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorEstimate {
    /// The absolute error of the far field, in any direction.
    pub far_field: f64,
    /// The same in a direction where the far field is nearly 0.
    pub weak_far_field: f64,
    /// The far field's largest modulus.
    pub largest: f64,
    /// The part of the far field's error that the finest mesh itself indicates.
    pub by_mesh: f64,
    /// The relative errors of the absorption, and of the square of the L² norm.
    pub absorption: f64,
    pub square_norm: f64,
}

impl ErrorEstimate {
    /// That of a mean over these waves.
    pub fn of_mean(waves: &[Self]) -> Self {
        let mean_square = |part: fn(&Self) -> f64| {
            waves.iter().map(part).fold(0.0, f64::hypot) / (waves.len() as f64).sqrt()
        };
        Self {
            far_field: mean_square(|wave| wave.far_field),
            weak_far_field: mean_square(|wave| wave.weak_far_field),
            largest: mean_square(|wave| wave.largest),
            by_mesh: mean_square(|wave| wave.by_mesh),
            absorption: waves.iter().map(|wave| wave.absorption).fold(0.0, f64::max),
            square_norm: waves.iter().map(|wave| wave.square_norm).fold(0.0, f64::max),
        }
    }

    /// That of an average on the same mesh, which indicates the error `by_mesh` for its waves.
    pub fn over_all_waves(self, by_mesh: f64, largest: f64) -> Self {
        let factor =
            if by_mesh > self.by_mesh { (by_mesh / self.by_mesh).min(f64::MAX) } else { 1.0 };
        Self {
            far_field: factor * self.far_field,
            weak_far_field: factor * self.weak_far_field,
            largest,
            by_mesh: factor * self.by_mesh,
            absorption: factor * self.absorption,
            square_norm: factor * self.square_norm,
        }
    }

    /// The far field's error over its largest modulus.
    pub fn relative(&self) -> f64 {
        self.far_field / self.largest.max(f64::MIN_POSITIVE)
    }

    /// That of a far field which has this modulus.
    pub fn of_amplitude(&self, modulus: f64) -> f64 {
        self.far_field.min(self.weak_far_field + self.relative() * modulus)
    }

    /// That of |F|², or of a mean of it.
    pub fn of_intensity(&self, intensity: f64) -> f64 {
        let modulus = intensity.max(0.0).sqrt();
        let error = self.of_amplitude(modulus);
        error * (2.0 * modulus + error)
    }

    /// That of ∫ |F|² over all directions, where F includes a source's own far field.
    pub fn of_power(&self, dimension: usize, power: f64) -> f64 {
        let error = self.far_field * sphere_area(dimension).sqrt();
        error * (2.0 * power.sqrt() + error)
    }

    /// The error of each. The optical theorem gives a second bound on those of scattering and
    /// extinction. Whatever it fails by is an error too.
    pub fn of_cross_sections(&self, phi: Helmholtz, values: &CrossSections) -> CrossSections {
        let area = sphere_area(phi.dimension);
        let direct = area * self.of_intensity(values.scattering / area);
        let forward = self.far_field / (phi.far_field_factor().norm() * phi.wavenumber);
        let absorption = self.absorption * values.absorption;
        let defect = (values.extinction - values.scattering - values.absorption).abs();
        let spread = (1.0 - values.asymmetry.powi(2)).max(0.0).sqrt() / 2.0;
        CrossSections {
            scattering: direct.min(forward + absorption + defect),
            absorption,
            extinction: forward.min(direct + absorption + defect),
            asymmetry: (spread * direct / values.scattering.max(f64::MIN_POSITIVE)).min(2.0),
            geometric: 0.0,
        }
    }

    /// That of a field which is read with so many `derivatives` of Φ, at a `distance` from where its
    /// error arises. Elements that are close add their own.
    pub fn of_near_field(&self, phi: Helmholtz, derivatives: usize, distance: f64) -> f64 {
        let phase = phi.wavenumber * distance;
        let spreading = match phi.dimension {
            2 => distance
                .sqrt()
                .recip()
                .min(phi.wavenumber.sqrt() * (1.0 + phase.recip()).ln().max(1.0)),
            _ => distance.recip(),
        };
        self.far_field * spreading * (1.0 + phase.recip()).powi(derivatives as i32)
    }
}
