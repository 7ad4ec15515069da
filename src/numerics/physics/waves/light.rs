//! Light: curl curl E − k²(1 + m)E = 0, so w = E, G = (I − DDᵀ)Φ and C = m.
//!
//! In the plane E lies in the plane, and what is reported is the magnetic field H_z.

use num_complex::Complex64;

use super::{Medium, Physics, Polarisation, vector_names};
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Components, Symbol};

pub struct Light;

fn identity(row: usize, column: usize) -> Symbol {
    Symbol::constant(f64::from(row == column))
}

impl Physics for Light {
    fn components(&self, dimension: usize) -> Components {
        Components { scalars: 0, vector: dimension }
    }

    fn component_names(&self, dimension: usize) -> Vec<String> {
        vector_names("E", dimension)
    }

    fn kernel(&self, row: usize, column: usize) -> Symbol {
        identity(row, column) + -(Symbol::derivative(row) * Symbol::derivative(column))
    }

    fn contrast(&self, _: usize, medium: Medium) -> Complex64 {
        medium.contrast
    }

    fn plane_wave(
        &self,
        dimension: usize,
        direction: &Vector,
        polarisation: Option<&Polarisation>,
    ) -> Result<Vec<Complex64>, Error> {
        if dimension == 2 {
            // ẑ × ϑ, for which H_z = 1.
            return Ok(vec![(-direction.y).into(), direction.x.into()]);
        }
        Ok(polarisation.ok_or(Error::NoPolarisation)?.to_vec())
    }

    fn readings(&self, dimension: usize) -> Vec<Vec<Symbol>> {
        if dimension == 2 {
            // H = D × E
            return vec![vec![-Symbol::derivative(1), Symbol::derivative(0)]];
        }
        (0..3).map(|row| (0..3).map(|column| identity(row, column)).collect()).collect()
    }
}
