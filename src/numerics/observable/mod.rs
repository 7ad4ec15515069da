//! What is computed from a solution: far and near fields, cross sections and norms.

mod cross_sections;
mod field;
mod l2;
mod potential;

pub use cross_sections::{CrossSections, sphere_rule};
pub use field::SolvedProblem;
pub use l2::ENRICHMENT_MEMORY;
#[cfg(test)]
pub use potential::Potential;
