//! Solves a problem on one mesh: its space of functions, its matrices, and its linear system.

mod contrast;
mod cut_media;
mod filling;
mod kinks;
mod space;
mod system;
mod whole_cells;

pub use cut_media::{Variation, material_shares};
pub use space::{CanonicalIntegrals, CanonicalKey, Space};
pub use system::{DiscreteSolution, GalerkinSystem, SolveSummary};
