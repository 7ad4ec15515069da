//! The ways to say how fine the mesh is.

use super::error::check_positive;
use super::limits::MAX_LEVEL;
use crate::numerics::accuracy::Accuracy;
use crate::numerics::formula::{Formula, complex_text};
use crate::numerics::geometry::Resolution;

#[derive(Clone, Debug, PartialEq)]
pub enum Fineness {
    Level(u32),
    /// h, in [`Fineness::VARIABLES`].
    Width(Formula),
    /// A search chooses the mesh and the degree.
    Accuracy(Accuracy),
}

impl Fineness {
    pub const VARIABLES: [&str; 1] = ["k"];
    /// What a problem gets if it names none.
    pub const USUAL: Self = Self::Accuracy(Accuracy::Relative(1e-2));

    /// Its name in an experiment file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Level(_) => "level",
            Self::Width(_) => "h",
            Self::Accuracy(Accuracy::Absolute(_)) => "accuracy",
            Self::Accuracy(Accuracy::Relative(_)) => "relative_accuracy",
        }
    }

    pub fn accuracy(&self) -> Option<Accuracy> {
        if let Self::Accuracy(accuracy) = self { Some(*accuracy) } else { None }
    }

    pub fn check(&self) -> Result<(), String> {
        match *self {
            Self::Level(level) if level as usize > MAX_LEVEL => {
                Err(format!("`level` is {level}, over the limit of {MAX_LEVEL}"))
            }
            Self::Level(_) => Ok(()),
            Self::Width(ref h) if h.constant().is_none() => Ok(()),
            Self::Width(_) => self.resolution(0.0).map(drop),
            Self::Accuracy(Accuracy::Relative(fraction)) if fraction >= 1.0 => {
                Err("`relative_accuracy` is a fraction, so it must be below 1; for 1% write 0.01"
                    .to_owned())
            }
            Self::Accuracy(accuracy) => check_positive(self.name(), accuracy.value()),
        }
    }

    /// The mesh at the wavenumber k. That of an accuracy is a placeholder.
    pub fn resolution(&self, k: f64) -> Result<Resolution, String> {
        match self {
            Self::Level(level) => Ok(Resolution::Level(*level)),
            Self::Accuracy(_) => Ok(Resolution::Level(0)),
            Self::Width(formula) => {
                let h = formula.evaluate(&[k]);
                if h.im != 0.0 {
                    return Err(format!("`h` must be real, but it is {}", complex_text(h)));
                }
                check_positive("h", h.re).map(|()| Resolution::Width(h.re))
            }
        }
    }
}
