//! A problem as people state it: with a wavelength or a frequency, an index or a contrast, and with
//! most settings left to their defaults.
//!
//! The experiment reader and the library each fill in a [`Statement`]. [`Statement::check`] turns it
//! into the [`WaveProblem`](super::WaveProblem)s that the solver takes, or says which [`Setting`]
//! is at fault.

mod check;
mod checked;
mod error;
mod fineness;
mod illumination;
mod index_table;
pub mod limits;
mod material;
mod quadrature;
mod settings;
mod shape;
#[cfg(test)]
mod tests;
mod unit;
mod vector;
mod wavenumber;

pub use checked::CheckedProblem;
pub use error::{Cause, Setting, StatementError, check_positive};
pub use fineness::Fineness;
pub use illumination::{
    Averaging, BeamProfile, Illumination, IncidentDirection, StatedPolarisation, WaveKind,
};
pub use index_table::IndexTable;
pub use material::{Material, Property};
pub use quadrature::{QuadratureRule, WIDTH_NAMES, WidthFormula};
pub use settings::Statement;
pub use shape::{NamedScatterer, PartFilling, PlacedParts, StatedMap};
pub use unit::LengthUnit;
pub use vector::{StatedVector, crossed_axes, sin_cos, spread};
pub use wavenumber::Wavenumber;
