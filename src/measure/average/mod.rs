//! Intensities, averaged over the waves of a case: one, two polarisations, or many orientations.

mod convergence;
mod pattern;
mod power;
mod random;
mod rings;

pub use convergence::{CONVERGED, largest_deviation, limit_of, sufficient_count};
pub use pattern::AngularPattern;
pub use power::{cross_section_inputs, mean_cross_sections};
pub use random::{random_average, random_average_inputs};
