//! Solving the discrete equation: GMRES, its preconditioners, and condition numbers.

mod choice;
mod condition;
mod contrast_matrix;
mod cut_blocks;
mod dense;
mod difficulty;
mod embedding;
mod equation;
mod gmres;
mod laminate;
mod least_squares;
mod lu;
mod preconditioner;
mod skeleton;
mod two_grid;

pub use choice::{PreconditionerKind, PreconditionerPlan};
pub use condition::condition_number;
pub use contrast_matrix::ContrastMatrix;
pub use cut_blocks::{CutBlock, CutBlocks};
pub use difficulty::Difficulty;
pub use embedding::{Embedding, NodePolynomials};
pub use equation::Equation;
pub use gmres::{Iterate, IterationLimits, gmres};
pub use laminate::Mixture;
pub use preconditioner::{Preconditioner, Unpreconditioned};
pub use skeleton::{HalvedLattice, RankTerms, SkeletonInverse, SkeletonPlan};
pub use two_grid::FineSpace;
