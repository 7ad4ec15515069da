//! Multiplication by k²C, projected onto the elements' functions.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::numerics::array::add_product;
use crate::numerics::array::update;

/// Block diagonal and complex symmetric.
#[derive(Clone, Debug)]
pub enum ContrastMatrix {
    Uniform(Complex64),
    /// One value for each component on each element.
    Stepped(Vec<Complex64>),
    /// One block for each component on each element.
    Varying {
        functions: usize,
        blocks: Vec<Complex64>,
    },
}

impl ContrastMatrix {
    /// Its one value, if it is a multiple of the identity.
    pub fn uniform(&self) -> Option<Complex64> {
        if let Self::Uniform(value) = self { Some(*value) } else { None }
    }

    /// y = M x.
    pub fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let functions = match self {
            Self::Uniform(value) => return update(y, x, |_, x| value * x),
            Self::Stepped(values) => x.len() / values.len(),
            Self::Varying { functions, .. } => *functions,
        };
        let elements = y.par_chunks_mut(functions).zip(x.par_chunks(functions)).enumerate();
        elements.with_min_len(1024).for_each(|(run, (y, x))| self.apply_on(run, x, y));
    }

    /// The same on one component of one element. They are counted element by element.
    pub fn apply_on(&self, run: usize, x: &[Complex64], y: &mut [Complex64]) {
        let value = match self {
            Self::Uniform(value) => value,
            Self::Stepped(values) => &values[run],
            Self::Varying { functions, blocks } => {
                y.fill(Complex64::ZERO);
                return add_product(&blocks[run * functions * functions..], x, y);
            }
        };
        y.iter_mut().zip(x).for_each(|(y, x)| *y = value * x);
    }

    pub fn times(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = crate::numerics::array::zeros(x.len());
        self.apply(x, &mut y);
        y
    }
}
