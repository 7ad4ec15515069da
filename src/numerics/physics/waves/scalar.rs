//! The paper's problem, Δu + k²(1 + m)u = 0: w = u, G = Φ and C = m.

use num_complex::Complex64;

use super::{Medium, Physics, Polarisation};
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Components, Symbol};

pub struct Scalar;

impl Physics for Scalar {
    fn components(&self, _: usize) -> Components {
        Components { scalars: 1, vector: 0 }
    }

    fn component_names(&self, _: usize) -> Vec<String> {
        Vec::new()
    }

    fn kernel(&self, _: usize, _: usize) -> Symbol {
        Symbol::constant(1.0)
    }

    fn contrast(&self, _: usize, medium: Medium) -> Complex64 {
        medium.contrast
    }

    fn plane_wave(
        &self,
        _: usize,
        _: &Vector,
        _: Option<&Polarisation>,
    ) -> Result<Vec<Complex64>, Error> {
        Ok(vec![Complex64::ONE])
    }

    fn readings(&self, _: usize) -> Vec<Vec<Symbol>> {
        vec![vec![Symbol::constant(1.0)]]
    }
}
