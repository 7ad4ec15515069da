//! The discrete Lippmann–Schwinger operator A = I − G M, where M is k² times the contrast.
//!
//! G and M are each complex symmetric, but their product is not unless they commute: Aᵀ = I − M G.
//! For a vector wave on a grid, M also gives the tails of the density, and G takes them.

use num_complex::Complex64;

use super::contrast_matrix::ContrastMatrix;
use crate::numerics::array::{Pool, map_in_place, update, zeros};
use crate::numerics::operator::{Operator, Product, TailField, Tails};

/// A product with some matrix. It gives `None` if that takes a solve, and the solve stalls.
pub type LinearMap<'a> = &'a dyn Fn(&[Complex64]) -> Option<Vec<Complex64>>;

pub struct Equation<'a> {
    potential: &'a dyn Operator,
    tail_field: Option<&'a TailField>,
    contrast: &'a ContrastMatrix,
    pub unknowns: usize,
    /// One vector M x for each product that is made at a time.
    densities: Pool<Complex64>,
}

impl<'a> Equation<'a> {
    pub fn new(
        potential: &'a dyn Operator,
        tail_field: Option<&'a TailField>,
        contrast: &'a ContrastMatrix,
        unknowns: usize,
    ) -> Self {
        Self { potential, tail_field, contrast, unknowns, densities: Pool::new(unknowns) }
    }

    /// Whether G and M are symmetric.
    pub fn has_symmetric_factors(&self) -> bool {
        self.tail_field.is_none()
    }

    /// If they are, then A⁻ᵀ x = x + M A⁻¹ G x. So a preconditioner of A serves its transpose too.
    pub fn solve_transposed(&self, x: &[Complex64], solve: LinearMap) -> Option<Vec<Complex64>> {
        if self.contrast.uniform().is_some() {
            return solve(x);
        }
        let mut y = zeros(x.len());
        self.potential.apply(x, &mut y);
        self.contrast.apply(&solve(&y)?, &mut y);
        update(&mut y, x, |y, x| x + y);
        Some(y)
    }

    /// y = G M x for each pair: the field that x scatters.
    pub fn scatter_all(&self, products: &mut [Product]) {
        let factor = self.scatter_but_for_factor(products);
        products.iter_mut().for_each(|Product { y, .. }| map_in_place(y, |y| factor * y));
    }

    /// A uniform M commutes with G, which spares a pass and a vector. It is then left as a factor.
    fn scatter_but_for_factor(&self, products: &mut [Product]) -> Complex64 {
        if let Some(factor) = self.contrast.uniform() {
            self.potential.apply_all(products);
            return factor;
        }
        self.densities.lend(products.len(), |densities| {
            let mut potentials = Vec::with_capacity(products.len());
            let mut tails = Vec::with_capacity(products.len());
            for (Product { x, y }, density) in products.iter_mut().zip(densities) {
                tails.push(self.contrast.apply(x, density));
                potentials.push(Product { x: density, y });
            }
            self.potential.apply_all(&mut potentials);
            let Some(tail_field) = self.tail_field else { return };
            for (Product { x, y }, tails) in potentials.into_iter().zip(tails) {
                tail_field.add(x, tails, y);
            }
        });
        Complex64::ONE
    }
}

impl Operator for Equation<'_> {
    fn apply_all(&self, products: &mut [Product]) {
        let factor = self.scatter_but_for_factor(products);
        for Product { x, y } in products {
            update(y, x, |y, x| x - factor * y);
        }
    }

    fn apply_transposed(&self, x: &[Complex64], y: &mut [Complex64]) {
        let mut potential = zeros(x.len());
        self.potential.apply_transposed(x, &mut potential);
        let tails = self.tail_field.map_or(Tails::new(), |it| it.transposed(x, &mut potential));
        self.contrast.apply_transposed(&potential, &tails, y);
        update(y, x, |y, x| x - y);
    }
}
