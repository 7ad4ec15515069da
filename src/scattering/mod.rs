//! Problems, solutions, fields, far fields and errors.

mod accuracy;
mod contrast;
mod cross_sections;
mod error;
mod estimate;
mod facts;
mod incident;
mod l2;
mod potential;
mod problem;
mod projection;
mod scatterer;
mod space;
mod system;
#[cfg(test)]
mod tests;
mod wave;

pub use accuracy::{AccuracySearch, Attempt};
pub use cross_sections::CrossSections;
pub use error::Error;
pub use estimate::Estimate;
pub use facts::TileFacts;
pub use l2::ENRICHMENT_MEMORY;
pub use problem::{Contrast, Discretisation, Incident, Point, Problem, Quadrature, Widths};
pub use scatterer::Scatterer;
pub use space::{CanonicalIntegrals, CanonicalKey, Space};
pub use system::{Solution, SolveSummary, System};
pub use wave::Wave;

pub use crate::geometry::{Mesh, Window};
pub use crate::solver::OperatorKind;
