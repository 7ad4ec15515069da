//! What a study's results must satisfy.

mod model;
mod read;

pub use model::{Condition, Expectation, FINEST, RateBand, Target};
