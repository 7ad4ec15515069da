//! The parts of a complex number that can be drawn.

use num_complex::Complex64;
use serde::Deserialize;

/// A real number made from a complex one.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename = "Part")]
pub enum ComplexPart {
    Real,
    Imaginary,
    Modulus,
    /// The modulus squared.
    Intensity,
    Phase,
}

impl ComplexPart {
    pub fn of(self, value: Complex64) -> f64 {
        match self {
            Self::Real => value.re,
            Self::Imaginary => value.im,
            Self::Modulus => value.norm(),
            Self::Intensity => value.norm_sqr(),
            Self::Phase => value.arg(),
        }
    }

    /// The error of that part, if the value has this one.
    pub fn error(self, value: Complex64, error: f64) -> f64 {
        match self {
            Self::Real | Self::Imaginary | Self::Modulus => error,
            Self::Intensity => error * (2.0 * value.norm() + error),
            Self::Phase => error / value.norm(),
        }
    }
}
