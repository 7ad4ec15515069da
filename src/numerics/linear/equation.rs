//! The discrete Lippmann–Schwinger operator A = I − V M, where M is k² times the contrast.

use num_complex::Complex64;

use super::contrast_matrix::ContrastMatrix;
use crate::numerics::array::{update, zeros};
use crate::numerics::operator::Operator;

#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub potential: &'a dyn Operator,
    pub contrast: &'a ContrastMatrix,
}

impl Equation<'_> {
    /// y = A x. `spare` grows to a vector if one is needed.
    pub fn apply(&self, x: &[Complex64], y: &mut [Complex64], spare: &mut Vec<Complex64>) {
        if let ContrastMatrix::Uniform(value) = self.contrast {
            self.potential.apply(x, y);
            return update(y, x, |y, x| x - value * y);
        }
        spare.resize(x.len(), Complex64::ZERO);
        self.contrast.apply(x, spare);
        self.potential.apply(spare, y);
        update(y, x, |y, x| x - y);
    }

    pub fn potential_of(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = zeros(x.len());
        self.potential.apply(x, &mut y);
        y
    }
}
