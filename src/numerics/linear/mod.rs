//! Solving the discrete equation: GMRES, its preconditioners, and condition numbers.

mod condition;
mod contrast_matrix;
mod embedding;
mod equation;
mod gmres;
mod lu;
mod two_grid;

pub use condition::condition_number;
pub use contrast_matrix::ContrastMatrix;
pub use embedding::{Embedding, NodePolynomials};
pub use equation::Equation;
pub use gmres::{IterationLimits, gmres};
pub use two_grid::{CoarseSpace, FineSpace, TwoGrid};
