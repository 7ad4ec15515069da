//! Solving the discrete equation: GMRES, its preconditioners, and condition numbers.

mod choice;
mod condition;
mod contrast_matrix;
mod cut_blocks;
mod damping;
mod dense;
mod difficulty;
mod embedding;
mod equation;
mod gmres;
mod jump;
mod kink;
mod laminate;
mod least_squares;
mod local_equations;
mod lu;
mod preconditioner;
mod skeleton;
mod two_grid;

pub use choice::{PreconditionerChoice, PreconditionerKind, PreconditionerPlan};
pub use condition::{CONDITION_TOLERANCE, condition_number};
pub use contrast_matrix::ContrastMatrix;
pub use cut_blocks::{CutBlock, CutBlocks, CutRule};
pub use damping::Damping;
pub use difficulty::Difficulty;
pub use embedding::{Embedding, NodePolynomials};
pub use equation::Equation;
pub use gmres::{Iterate, IterationLimits, gmres};
pub use jump::Jump;
pub use kink::{Kink, Sides};
pub use laminate::Laminate;
pub use local_equations::non_solutions;
pub use preconditioner::{Preconditioner, Unpreconditioned};
pub use skeleton::{HalvedLattice, RankTerms, SkeletonInverse, SkeletonPlan};
pub use two_grid::FineSpace;
