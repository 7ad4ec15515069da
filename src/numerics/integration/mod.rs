//! Kernels, cubature, polynomial bases, canonical integrals and the blocks of the Galerkin matrix.
//!
//! Integrals over pieces that are well apart are Taylor series of the kernel against the pieces'
//! moments, which self-similarity gives exactly. Other pieces are split until they are apart.

mod blocks;
mod kernel;
mod pair;
mod piece;
mod polynomial;
mod projection;

pub use blocks::{Assembler, GalerkinRule, Subtraction};
pub use kernel::{
    BATCH, Components, Derivatives, Expansion, Helmholtz, Kernel, KernelMatrix, Symbol,
    batch_means, derivatives_at, order_needed, scaled_bessel, scaled_hankel,
};
pub use pair::{MOST_NEAR_TYPES, Pairs, singular_means, volume};
pub use piece::{Band, HIGHEST_ORDER, Pieces, Precision, REACH, Sampling, SeenPiece};
pub use polynomial::{Integrators, Monomials, Term, TileIntegrator, substituted, translated};
pub use projection::{ElementRule, Projector};

/// The length of the unit circle, or the area of the unit sphere.
pub fn sphere_area(dimension: usize) -> f64 {
    2.0 * (dimension - 1) as f64 * std::f64::consts::PI
}

/// The radius of the disc or ball of this volume.
pub fn equivalent_radius(dimension: usize, volume: f64) -> f64 {
    libm::pow(dimension as f64 * volume / sphere_area(dimension), 1.0 / dimension as f64)
}
