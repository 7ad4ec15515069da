//! What GMRES needs of an approximate inverse.

use num_complex::Complex64;

/// The map r ↦ r + E c(r), in which E is linear and the correction c(r) may be far shorter than r.
/// GMRES keeps one correction for each of its steps.
pub trait Preconditioner: Send + Sync {
    /// c(r) for each r. They may be made `width` at a time, and padded if there are fewer. So each
    /// is the same, to the bit, whichever others are made with it.
    fn corrections(&self, residuals: &[&[Complex64]], width: usize) -> Vec<Vec<Complex64>>;

    /// x += E c
    fn add(&self, correction: &[Complex64], x: &mut [Complex64]);
}

/// The identity.
pub struct Unpreconditioned;

impl Preconditioner for Unpreconditioned {
    fn corrections(&self, residuals: &[&[Complex64]], _: usize) -> Vec<Vec<Complex64>> {
        vec![Vec::new(); residuals.len()]
    }

    fn add(&self, _: &[Complex64], _: &mut [Complex64]) {}
}
