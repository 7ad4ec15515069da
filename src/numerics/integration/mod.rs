//! Kernels, cubature, polynomial bases, canonical integrals and the blocks of the Galerkin matrix.
//!
//! An integral over pieces that are well apart is a Taylor series of the kernel, summed against the
//! pieces' moments, which self-similarity gives exactly. Other pieces are split until they are
//! apart. Throughout, a *mean* is an integral divided by the volumes, sᵢ are a tile's maps, ρᵢ
//! their ratios, and pᵢ = ρᵢⁿ the fractions of its volume that its children have.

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
pub use piece::{Approach, Band, Pieces, Precision, REACH, Sampling, SeenPiece};
pub use polynomial::{
    HIGHEST_DEGREE, Integrators, Monomials, Term, TileIntegrator, substituted, translated,
};
pub use projection::{ElementRule, Projector};
pub use rule::{GalerkinRule, Subtraction};
