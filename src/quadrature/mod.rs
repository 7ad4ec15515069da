//! Kernels, cubature, polynomial bases, canonical integrals and the blocks of the Galerkin matrix.
//!
//! Integrals over pieces that are well apart are Taylor series of the kernel against the pieces'
//! moments, which self-similarity gives exactly. Other pieces are split until they are apart.

mod basis;
mod bessel;
mod blocks;
mod calculus;
mod canonical;
mod cubature;
mod derivatives;
mod hankel;
mod kernel;
mod moments;
mod monomials;
mod pair_integrals;
mod pair_series;
mod piece_integrals;
mod pieces;
mod polynomials;
mod sampling;
mod sandwich;
mod taylor;

pub use bessel::{scaled_bessel, scaled_hankel};
pub use blocks::{Assembler, Rule, Subtraction};
pub use calculus::{Calculus, TileCalculus};
pub use canonical::{singular_means, volume};
pub use derivatives::Derivatives;
pub use kernel::{Helmholtz, Kernel};
pub use moments::{substituted, translated};
pub use monomials::{Monomials, Term, monomial_values};
pub use pair_integrals::{MOST_NEAR_TYPES, Pairs};
pub use pieces::Pieces;
pub use sampling::{Band, Precision, Sampling};
pub use sandwich::{add_columns, add_sandwich};
pub use taylor::{derivatives_at, order_needed};

/// The length of the unit circle, or the area of the unit sphere.
pub fn sphere_area(dimension: usize) -> f64 {
    2.0 * (dimension - 1) as f64 * std::f64::consts::PI
}

/// The radius of the disc or ball of this volume.
pub fn equivalent_radius(dimension: usize, volume: f64) -> f64 {
    (dimension as f64 * volume / sphere_area(dimension)).powf(1.0 / dimension as f64)
}
