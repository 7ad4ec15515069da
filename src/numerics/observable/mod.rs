//! What is computed from a solution: far and near fields, pictures, cross sections and norms.

mod cross_sections;
mod far_field;
mod field;
mod interior;
mod l2;
mod overlap;
mod potential;
mod raster;
mod sides;
mod sphere;

pub use cross_sections::CrossSections;
pub use field::SolvedProblem;
pub use l2::ENRICHMENT_MEMORY;
#[cfg(test)]
pub use potential::Potential;
pub use sphere::{SphereRule, sphere_rule, sphere_rule_len};
