//! Why a statement is refused, and which of its settings is at fault.

use crate::numerics::error::Error;

/// One thing that a statement says. Alternatives, such as `k` and `wavelength`, are one setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setting {
    Geometry,
    Method,
    Waves,
    LengthUnit,
    Wavenumber,
    WaveSpeed,
    MediumIndex,
    Material,
    Density,
    Illumination,
    Quadrature,
    Tolerance,
    Preconditioner,
    Degree,
    Fineness,
    BoundaryLevels,
    MaxIterations,
}

impl Setting {
    /// The settings that lapse when this one is given after them as `field`: an accuracy chooses
    /// the degree, the quadrature and the grading, and only a frequency needs a wave speed.
    pub fn superseded_by(field: &str) -> &'static [Self] {
        match field {
            "accuracy" | "relative_accuracy" => {
                &[Self::Degree, Self::Quadrature, Self::BoundaryLevels]
            }
            "k" | "wavelength" | "size_parameter" => &[Self::WaveSpeed],
            _ => &[],
        }
    }

    pub fn refuse(self, cause: impl Into<Cause>) -> StatementError {
        StatementError { setting: self, inner: None, cause: cause.into() }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct StatementError {
    pub setting: Setting,
    /// The field at fault within the setting, such as the `direction` of a plane wave.
    pub inner: Option<&'static str>,
    pub cause: Cause,
}

impl StatementError {
    pub fn within(self, inner: &'static str) -> Self {
        Self { inner: Some(inner), ..self }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    #[error("the problem needs {0}")]
    Missing(&'static str),
    #[error("{0}")]
    Invalid(String),
    /// The solver's own refusal.
    #[error(transparent)]
    Unsolvable(#[from] Error),
}

impl From<String> for Cause {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

impl From<&str> for Cause {
    fn from(message: &str) -> Self {
        Self::Invalid(message.to_owned())
    }
}

/// Refuses a number, which messages call `name`, unless it is finite and above 0.
pub fn check_positive(name: &str, number: f64) -> Result<(), String> {
    if !number.is_finite() {
        Err(format!("`{name}` is not finite"))
    } else if number <= 0.0 {
        Err(format!("`{name}` must be positive, but it is {}", number + 0.0))
    } else {
        Ok(())
    }
}
