//! The volume potential on a mesh, known by its products with vectors.

mod cell_tree;
mod choice;
mod dense;
mod fft;
mod multipole;
mod nested;
mod product;
mod tail_blocks;
mod tails;

pub use choice::{OperatorKind, OperatorPlan};
pub use dense::{for_each_block, write_symmetric};
pub use fft::{Grid, OffsetTable, Sites};
pub use multipole::{Cylindrical, Expansions, Hierarchy, Taylor};
pub use product::{Operator, Product, Transposed};
pub use tail_blocks::tail_steps;
pub use tails::{TailField, Tails};
