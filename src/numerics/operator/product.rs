//! A matrix that is known only by its products with vectors.

use num_complex::Complex64;

/// A vector x, and the place for its product y.
pub struct Product<'a> {
    pub x: &'a [Complex64],
    pub y: &'a mut [Complex64],
}

/// A square matrix A. Each product overwrites its y.
pub trait Operator: Send + Sync {
    /// y = A x for each pair. Each y is the same, to the bit, whichever others are made with it.
    fn apply_all(&self, products: &mut [Product]);

    /// y = Aᵀ x, with no conjugation. The default is for a symmetric matrix, as every matrix of G is
    /// by reciprocity.
    fn apply_transposed(&self, x: &[Complex64], y: &mut [Complex64]) {
        self.apply(x, y);
    }

    /// y = A x
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        self.apply_all(&mut [Product { x, y }]);
    }
}

/// The transpose of a matrix.
pub struct Transposed<'a>(pub &'a dyn Operator);

impl Operator for Transposed<'_> {
    fn apply_all(&self, products: &mut [Product]) {
        products.iter_mut().for_each(|Product { x, y }| self.0.apply_transposed(x, y));
    }

    fn apply_transposed(&self, x: &[Complex64], y: &mut [Complex64]) {
        self.0.apply(x, y);
    }
}
