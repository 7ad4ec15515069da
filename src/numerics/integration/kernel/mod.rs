//! The kernels that are integrated: radial functions, their derivatives, and matrices of those.

mod bessel;
mod derivatives;
mod hankel;
mod matrix;
mod radial;
mod sparse_rows;
mod symbol;
mod taylor;

pub use bessel::{scaled_bessel, scaled_hankel};
pub use derivatives::Derivatives;
pub use matrix::{Components, KernelMatrix};
pub use radial::{Helmholtz, Kernel, equivalent_radius, sphere_area};
pub use sparse_rows::SparseRows;
pub use symbol::Symbol;
pub use taylor::{
    BATCH, BatchScratch, PartDerivatives, batch_means, batch_sums, derivatives_at, order_needed,
};
