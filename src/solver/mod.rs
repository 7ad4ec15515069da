//! Operators, their preconditioner and the iterations that use them.

mod buffer;
mod coarse;
mod coarse_functions;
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
mod simd;
mod two_grid;
mod vectors;

pub use coarse::{CoarseSpace, FineSpace};
pub use condition::condition_number;
pub use contrast_matrix::ContrastMatrix;
pub use embedding::{Carried, Embedding};
pub use equation::Equation;
pub use fft::Grid;
pub use gmres::{Limits, gmres};
pub use multipole::{Cylindrical, Expansions, Hierarchy, Taylor};
pub use operator::{Operator, OperatorKind, Recipe};
pub use two_grid::TwoGrid;
pub use vectors::{add_combination, dot, norm, scrambled, split_lengths};
