//! Solving to an accuracy: finer and finer solves, until the far field's estimated error is small
//! enough, or until it is clear why it will not be. `docs/accuracy.md` explains the rules.
//!
//! | file | says |
//! | --- | --- |
//! | `regime` | what holds the convergence back |
//! | `start` | the degree and the mesh to begin with |
//! | `ladder` | which discretisations to try, and what the theory expects of them |
//! | `edges` | how singular sound and light are at an edge |
//! | `evidence` | what is asked of each solve: its far field, and its diagnostics |
//! | `diagnostics` | what one solve shows that a comparison of far fields may hide |
//! | `convergence` | how far the last of a sequence of far fields is from their limit |
//! | `grids` | the same for immersed grids, whose errors are erratic |
//! | `assessment` | what all that adds up to, and whether it can be trusted |
//! | `search` | what to do next |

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
pub use search::AccuracySearch;
pub use wanted::Accuracy;
