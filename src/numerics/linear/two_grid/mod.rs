//! The two-grid preconditioner, and the choice of its coarse space.

mod functions;
mod inverse;
mod space;

pub use inverse::TwoGrid;
pub use space::{CoarseSpace, FineSpace};
