//! The `figures` of an experiment: what to draw, and what must be computed to draw it.

mod column;
mod model;

pub use column::Column;
pub use model::*;
