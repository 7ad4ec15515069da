//! The fields that give the wavenumber outside the scatterer, and the unit of length.

use super::definition::{Definition, Reading, Values};
use crate::numerics::statement::{LengthUnit, Setting, Wavenumber};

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

pub static LENGTH_UNIT: Definition = Definition::new(
    "length_unit",
    "What the lengths are in: m, cm, mm, um or nm. A table needs it, and axes show it",
    Setting::LengthUnit,
    Values::One(|value| {
        let unit = value.text().ok().and_then(|name| LengthUnit::named(&name));
        let unit =
            unit.ok_or_else(|| value.mismatch(r#"one of "m", "cm", "mm", "um" and "nm""#))?;
        let name = unit.name().to_owned();
        Ok(Reading::new(name, move |statement| statement.length_unit = Some(unit)))
    }),
);
