//! The error of a solve, and solving to an accuracy. `docs/accuracy.md` explains the rules.
//!
//! | file | says |
//! | --- | --- |
//! | `estimate`, `evidence` | how large the error of one solve is |
//! | `error_estimate` | what that means for each kind of value |
//! | `wanted` | what error is allowed |
//! | `regime`, `edges` | what limits the rate of convergence |
//! | `start` | the degree and the mesh to begin with |
//! | `ladder` | which discretisations to try, and the rate that the theory gives them |
//! | `pattern`, `assessment`, `extrapolation` | what comparing meshes adds to the estimate |
//! | `prediction`, `search` | what to solve next |

mod assessment;
mod attempt;
mod edges;
mod error_estimate;
mod estimate;
mod evidence;
mod extrapolation;
mod ladder;
mod pattern;
mod prediction;
mod regime;
mod search;
mod start;
#[cfg(test)]
pub mod tests;
mod wanted;

pub use error_estimate::ErrorEstimate;
pub use evidence::Evidence;
pub use search::{AccuracySearch, Excess, Obstacle, run_searches};
pub use wanted::Accuracy;
