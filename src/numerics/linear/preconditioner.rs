//! What GMRES needs of an approximate inverse.

use num_complex::Complex64;

/// The map r ↦ r + E c(r), in which E is linear and the correction c(r) may be far shorter than r.
/// GMRES keeps one correction for each of its steps.
pub trait Preconditioner: Send + Sync {
    /// c(r)
    fn correction(&self, residual: &[Complex64]) -> Vec<Complex64>;

    /// x += E c
    fn add(&self, correction: &[Complex64], x: &mut [Complex64]);
}

/// The identity.
pub struct Unpreconditioned;

impl Preconditioner for Unpreconditioned {
    fn correction(&self, _: &[Complex64]) -> Vec<Complex64> {
        Vec::new()
    }

    fn add(&self, _: &[Complex64], _: &mut [Complex64]) {}
}
