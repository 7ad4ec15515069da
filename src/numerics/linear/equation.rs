//! The discrete Lippmann–Schwinger operator A = I − G M, where M is k² times the contrast.

use num_complex::Complex64;

use super::contrast_matrix::ContrastMatrix;
use crate::numerics::array::{update, zeros};
use crate::numerics::operator::{Operator, Product};

#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub potential: &'a dyn Operator,
    pub contrast: &'a ContrastMatrix,
}

impl Equation<'_> {
    /// y = A x. `spare` grows to a vector if one is needed.
    pub fn apply(&self, x: &[Complex64], y: &mut [Complex64], spare: &mut Vec<Complex64>) {
        self.apply_all(vec![(Product { x, y }, spare)]);
    }

    /// The same for several vectors at once.
    pub fn apply_all(&self, mut products: Vec<(Product, &mut Vec<Complex64>)>) {
        // A uniform M commutes with G, which spares a pass and a vector.
        let uniform = self.contrast.uniform();
        let mut potentials = Vec::with_capacity(products.len());
        for (Product { x, y }, spare) in &mut products {
            if uniform.is_none() {
                spare.resize(x.len(), Complex64::ZERO);
                self.contrast.apply(x, spare);
            }
            potentials.push(Product { x: if uniform.is_some() { x } else { spare }, y });
        }
        self.potential.apply_all(&mut potentials);
        let factor = uniform.unwrap_or(Complex64::ONE);
        for (Product { x, y }, _) in products {
            update(y, x, |y, x| x - factor * y);
        }
    }

    pub fn potential_of(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = zeros(x.len());
        self.potential.apply(x, &mut y);
        y
    }
}
