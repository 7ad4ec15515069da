//! Sound with a density contrast: div(ϱ⁻¹∇u) + k²(1 + m)ϱ⁻¹u = 0.
//!
//! The field is the pressure u, followed by v = Du = ∇u/(ik). With b = (1 + m)/ϱ − 1 and
//! a = 1/ϱ − 1, the equation reads Δu + k²u = −k²(bu − D·(av)).

use num_complex::Complex64;

use super::{Medium, Physics, Polarisation, vector_names};
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Components, Symbol};

pub struct Sound;

/// What gives a component from the pressure: 1, or an entry of D.
fn from_pressure(component: usize) -> Symbol {
    component.checked_sub(1).map_or(Symbol::constant(1.0), Symbol::derivative)
}

impl Physics for Sound {
    fn components(&self, dimension: usize) -> Components {
        Components { scalars: 1, vector: dimension }
    }

    fn component_names(&self, dimension: usize) -> Vec<String> {
        [vec!["u".to_owned()], vector_names("v", dimension)].concat()
    }

    /// (1, D)ᵀ (1, −D)
    fn kernel(&self, row: usize, column: usize) -> Symbol {
        let product = from_pressure(row) * from_pressure(column);
        if column == 0 { product } else { -product }
    }

    /// b and a, written so that a weak contrast keeps its digits.
    fn contrast(&self, component: usize, Medium { contrast, density }: Medium) -> Complex64 {
        let a = (1.0 - density) / density;
        if component == 0 { a + contrast / density } else { a.into() }
    }

    fn has_density(&self) -> bool {
        true
    }

    fn plane_wave(
        &self,
        dimension: usize,
        direction: &Vector,
        _: Option<&Polarisation>,
    ) -> Result<Vec<Complex64>, Error> {
        Ok((0..=dimension).map(|component| from_pressure(component).at(direction).into()).collect())
    }

    fn readings(&self, dimension: usize) -> Vec<Vec<Symbol>> {
        vec![(0..=dimension).map(|component| Symbol::constant(f64::from(component == 0))).collect()]
    }
}
