//! Polynomials on a tile: monomials, orthonormal bases, moments and cubature.

mod arnoldi;
mod basis;
mod cubature;
mod integrator;
mod moments;
mod monomials;

pub use integrator::{HIGHEST_DEGREE, Integrators, TileIntegrator};
pub use moments::{substituted, translated};
pub use monomials::{HIGHEST_ORDER, Monomials, Term};
