//! The volume potential on a mesh, known by its products with vectors.

mod choice;
mod dense;
mod fft;
mod multipole;

pub use choice::{OperatorKind, OperatorPlan};
pub use dense::{PairCollector, for_each_block, write_symmetric};
pub use fft::Grid;
pub use multipole::{Cylindrical, Expansions, Hierarchy, Taylor};

use num_complex::Complex64;

/// A complex symmetric matrix, known by its products.
pub trait Operator: Send + Sync {
    /// y = V x.
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]);
}
