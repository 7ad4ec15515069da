//! What the solver needs of the matrix of G.

use num_complex::Complex64;

/// A vector x, and the place for y = G x.
pub struct Product<'a> {
    pub x: &'a [Complex64],
    pub y: &'a mut [Complex64],
}

/// A complex symmetric matrix, known by its products.
pub trait Operator: Send + Sync {
    /// Each result is the same, to the bit, whichever others are made with it.
    fn apply_all(&self, products: &mut [Product]);

    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        self.apply_all(&mut [Product { x, y }]);
    }
}
