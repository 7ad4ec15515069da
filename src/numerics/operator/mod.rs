//! The volume potential on a mesh, known by its products with vectors.

mod choice;
mod dense;
mod fft;
mod multipole;
mod product;

pub use choice::{OperatorKind, OperatorPlan};
pub use dense::{for_each_block, write_symmetric};
pub use fft::{Grid, OffsetTable, Sites};
pub use multipole::{Cylindrical, Expansions, Hierarchy, Taylor};
pub use product::{Operator, Product};
