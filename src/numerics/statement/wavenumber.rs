//! The ways to give the wavenumber outside the scatterer.

use std::f64::consts::TAU;

use super::error::check_positive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wavenumber {
    Given(f64),
    /// In vacuum.
    Wavelength(f64),
    /// k times the radius of the disc or ball of the scatterer's volume, without its holes.
    SizeParameter(f64),
    /// In cycles per unit of time.
    Frequency(f64),
}

impl Wavenumber {
    /// Its name in an experiment file, and its number.
    fn stated(self) -> (&'static str, f64) {
        match self {
            Self::Given(k) => ("k", k),
            Self::Wavelength(length) => ("wavelength", length),
            Self::SizeParameter(size) => ("size_parameter", size),
            Self::Frequency(frequency) => ("frequency", frequency),
        }
    }

    pub fn name(self) -> &'static str {
        self.stated().0
    }

    pub fn check(self) -> Result<(), String> {
        let (name, number) = self.stated();
        check_positive(name, number)
    }

    /// k, in a medium of the given refractive index and wave speed.
    pub fn resolve(
        self,
        equivalent_radius: impl FnOnce() -> f64,
        medium_index: f64,
        wave_speed: Option<f64>,
    ) -> Result<f64, &'static str> {
        let k = match self {
            Self::Given(k) => k,
            Self::Wavelength(length) => TAU * medium_index / length,
            Self::SizeParameter(size) => size / equivalent_radius(),
            Self::Frequency(frequency) => TAU * frequency / wave_speed.ok_or(NO_WAVE_SPEED)?,
        };
        if k.is_finite() && k > 0.0 { Ok(k) } else { Err("this makes k zero or infinite") }
    }
}

const NO_WAVE_SPEED: &str = "`frequency` needs a `wave_speed`: that outside the scatterer, in its \
                             unit of length, such as 1500 for water in metres and seconds";
