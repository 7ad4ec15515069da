//! The solver. It touches no file and prints nothing, and the cache's fingerprint covers it.

mod accuracy;
pub mod array;
mod cost;
mod error;
mod facts;
pub mod formula;
pub mod geometry;
mod integration;
mod linear;
mod observable;
pub mod operator;
mod physics;
mod problem;
mod projection;
mod scatterer;
mod space;
mod system;
#[cfg(test)]
mod tests;

pub use accuracy::{AccuracySearch, Attempt};
pub use cost::Estimate;
pub use error::Error;
pub use facts::TileFacts;
pub use geometry::{Mesh, Window};
pub use observable::{CrossSections, ENRICHMENT_MEMORY, SolvedProblem};
pub use operator::OperatorKind;
pub use problem::{Contrast, Discretisation, Incident, Point, Problem, Quadrature, Widths};
pub use scatterer::Scatterer;
pub use space::{CanonicalIntegrals, CanonicalKey, Space};
pub use system::{Solution, SolveSummary, System};
