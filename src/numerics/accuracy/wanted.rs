//! The error that is wanted of the far field.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Accuracy {
    /// In the far field's own unit.
    Absolute(f64),
    /// As a fraction of the far field's largest modulus.
    Relative(f64),
}

impl Accuracy {
    /// The number that was asked for.
    pub fn value(self) -> f64 {
        match self {
            Self::Absolute(value) | Self::Relative(value) => value,
        }
    }

    /// The accuracy that allows only this share of the error.
    pub fn times(self, share: f64) -> Self {
        match self {
            Self::Absolute(error) => Self::Absolute(share * error),
            Self::Relative(fraction) => Self::Relative(share * fraction),
        }
    }

    /// The absolute error that is allowed in a far field whose largest modulus is `largest`.
    pub fn allowed(self, largest: f64) -> f64 {
        match self {
            Self::Absolute(error) => error,
            Self::Relative(fraction) => fraction * largest,
        }
    }
}

impl fmt::Display for Accuracy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absolute(error) => write!(formatter, "accuracy {error:e}"),
            Self::Relative(fraction) => write!(formatter, "relative accuracy {fraction:e}"),
        }
    }
}
