//! What a table lists its rows by: a wavelength, or an energy, wavenumber or frequency.

use std::f64::consts::TAU;

use crate::numerics::statement::LengthUnit;

/// The speed of light in µm/s, and hc in eV µm. Both are exact in the SI.
const LIGHT_SPEED: f64 = 299_792_458e6;
const HC: f64 = 6.626_070_15e-34 * LIGHT_SPEED / 1.602_176_634e-19;

/// Each unit of a quantity that falls as 1/λ, with the wavelength in µm at which that is 1.
const RECIPROCAL: [(&str, f64); 10] = [
    ("meV", HC * 1e3),
    ("eV", HC),
    ("keV", HC / 1e3),
    ("Hz", LIGHT_SPEED),
    ("kHz", LIGHT_SPEED / 1e3),
    ("MHz", LIGHT_SPEED / 1e6),
    ("GHz", LIGHT_SPEED / 1e9),
    ("THz", LIGHT_SPEED / 1e12),
    ("PHz", LIGHT_SPEED / 1e15),
    ("rad/s", LIGHT_SPEED * TAU),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpectralUnit {
    Length(LengthUnit),
    Angstrom,
    Reciprocal(&'static str, f64),
}

impl SpectralUnit {
    pub const MICROMETRE: Self = Self::Length(LengthUnit::Micrometre);
    /// The spectroscopist's 1/λ. In any other unit, a wavenumber is as often 2π/λ.
    pub const PER_CENTIMETRE: Self = Self::Reciprocal("cm-1", 1e4);

    pub fn named(name: &str) -> Option<Self> {
        if let Some(length) = length(name) {
            return Some(Self::Length(length));
        }
        if let Some(length) = per_length(name) {
            return (length == LengthUnit::Centimetre).then_some(Self::PER_CENTIMETRE);
        }
        let word = plain(name).replace('å', "a").replace('ö', "o");
        if ["a", "aa", "ang", "angstrom", "angstroms", "angstroem"].contains(&word.as_str()) {
            return Some(Self::Angstrom);
        }
        // Only a capital tells MeV from meV.
        let is_it = |symbol: &str| symbol.eq_ignore_ascii_case(&word) && !name.contains("MeV");
        let (symbol, wavelength) = RECIPROCAL.into_iter().find(|(symbol, _)| is_it(symbol))?;
        Some(Self::Reciprocal(symbol, wavelength))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Length(unit) => unit.name(),
            Self::Angstrom => "Å",
            Self::Reciprocal(symbol, _) => symbol,
        }
    }

    pub fn is_length(self) -> bool {
        matches!(self, Self::Length(_) | Self::Angstrom)
    }

    /// The unit of [`Self::wavelength`].
    pub fn length_unit(self) -> LengthUnit {
        match self {
            Self::Length(unit) => unit,
            Self::Angstrom => LengthUnit::Nanometre,
            Self::Reciprocal(..) => LengthUnit::Micrometre,
        }
    }

    /// The wavelength in vacuum at a value in this unit.
    pub fn wavelength(self, value: f64) -> f64 {
        match self {
            Self::Length(_) => value,
            Self::Angstrom => value / 10.0,
            Self::Reciprocal(_, wavelength) => wavelength / value,
        }
    }
}

/// The length in a unit such as `1/cm` or `m⁻¹`.
pub fn per_length(name: &str) -> Option<LengthUnit> {
    let name = plain(name);
    let before = ["1/", "/", "per", "inv"].into_iter().find_map(|mark| name.strip_prefix(mark));
    length(before.or_else(|| name.strip_suffix("-1"))?)
}

fn length(name: &str) -> Option<LengthUnit> {
    // This is what is left of LaTeX's `\mu m`.
    LengthUnit::named(&plain(name).replace("mum", "um"))
}

/// In small letters, without blanks and the marks of typesetting.
fn plain(name: &str) -> String {
    let name = name.to_lowercase().replace(['⁻', '−', '–'], "-").replace('¹', "1");
    name.replace([' ', '_', '^', '{', '}', '$', '\\'], "")
}
