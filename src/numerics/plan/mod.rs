//! How a problem will be solved, and what that will take, before any of it is done.

mod estimate;
mod strategy;

pub use estimate::{Estimate, FurtherSolves};
pub use strategy::{Strategy, describe};
