//! Solving to an accuracy. The problem is solved on finer and finer meshes, until the estimated
//! error of the far field is small enough or it is clear why it will not be. `docs/accuracy.md`
//! explains the rules.
//!
//! | file | says |
//! | --- | --- |
//! | `wanted` | what error is allowed |
//! | `regime`, `edges` | what limits the rate of convergence |
//! | `start` | the degree and the mesh to begin with |
//! | `ladder` | which discretisations to try, and the rate that the theory gives them |
//! | `evidence`, `attempt` | what is kept of each solve: its far field and its diagnostics |
//! | `diagnostics` | indicators of the errors that a comparison of meshes would not show |
//! | `convergence` | how far the last of a sequence of far fields is from their limit |
//! | `grids` | the same for immersed grids, whose errors do not fall steadily |
//! | `assessment` | the sum of all these errors, and whether it can be trusted |
//! | `search` | what to solve next |

mod assessment;
mod attempt;
mod convergence;
mod diagnostics;
mod edges;
mod evidence;
mod grids;
mod ladder;
mod regime;
mod search;
mod start;
#[cfg(test)]
pub mod tests;
mod wanted;

pub use evidence::Evidence;
pub use search::{AccuracySearch, run_searches};
pub use wanted::Accuracy;
