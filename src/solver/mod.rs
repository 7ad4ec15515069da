//! Operators, their preconditioner and the iterations that use them.

mod coarse;
mod condition;
mod contrast_matrix;
mod dense;
mod embedding;
mod equation;
mod fft;
mod gmres;
mod lu;
mod multipole;
mod operator;
mod two_grid;
mod vectors;

pub use coarse::CoarseSpace;
pub use condition::condition_number;
pub use contrast_matrix::ContrastMatrix;
pub use embedding::Embedding;
pub use equation::Equation;
pub use gmres::{Limits, gmres};
pub use multipole::{Cylindrical, Expansions, Hierarchy, Taylor};
pub use operator::{Operator, OperatorKind, Recipe};
pub use two_grid::TwoGrid;
pub use vectors::{dot, norm, scrambled, split_lengths};
