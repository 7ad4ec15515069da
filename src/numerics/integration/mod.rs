//! Kernels, cubature, polynomial bases, canonical integrals and the blocks of the Galerkin matrix.
//!
//! Integrals over pieces that are well apart are Taylor series of the kernel against the pieces'
//! moments, which self-similarity gives exactly. Other pieces are split until they are apart.

mod blocks;
mod closed_form;
mod gauss;
mod kernel;
mod pair;
mod piece;
mod polynomial;
mod projection;
mod rule;

pub use blocks::{Assembler, expanded};
pub use gauss::{gauss_legendre, gauss_rule};
pub use kernel::{
    BATCH, Components, Derivatives, Helmholtz, Kernel, KernelMatrix, Symbol, batch_sums,
    derivatives_at, equivalent_radius, order_needed, scaled_bessel, scaled_hankel, sphere_area,
};
pub use pair::{MOST_NEAR_TYPES, Pairs, singular_means, volume};
pub use piece::{Band, Pieces, Precision, REACH, Sampling, SeenPiece};
pub use polynomial::{Integrators, Monomials, Term, TileIntegrator, substituted, translated};
pub use projection::{ElementRule, Projector};
pub use rule::{GalerkinRule, Subtraction};
