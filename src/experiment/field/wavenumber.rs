//! The fields that give the wavenumber outside the scatterer.

use super::definition::{Definition, Values};
use crate::numerics::statement::{Setting, Wavenumber};

pub static K: Definition = Definition::new(
    "k",
    "The wavenumber outside the scatterer",
    Setting::Wavenumber,
    Values::Real(|statement, k| statement.wavenumber = Some(Wavenumber::Given(k))),
);

pub static WAVELENGTH: Definition = Definition::new(
    "wavelength",
    "2π/k; with a medium index, the wavelength in vacuum",
    Setting::Wavenumber,
    Values::Real(|statement, length| statement.wavenumber = Some(Wavenumber::Wavelength(length))),
);

pub static SIZE_PARAMETER: Definition = Definition::new(
    "size_parameter",
    "k times the radius of the disc or ball of equal volume",
    Setting::Wavenumber,
    Values::Real(|statement, size| statement.wavenumber = Some(Wavenumber::SizeParameter(size))),
);

pub static FREQUENCY: Definition = Definition::new(
    "frequency",
    "In cycles per unit of time: k = 2π frequency / wave speed",
    Setting::Wavenumber,
    Values::Real(|statement, hertz| statement.wavenumber = Some(Wavenumber::Frequency(hertz))),
);

pub static WAVE_SPEED: Definition = Definition::new(
    "wave_speed",
    "The speed of the waves outside the scatterer, for a frequency",
    Setting::WaveSpeed,
    Values::Real(|statement, speed| statement.wave_speed = Some(speed)),
);
