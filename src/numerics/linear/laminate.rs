//! The density of a vector in a cut cell that is taken for a laminate of its materials.
//!
//! Write [f] for the matrix of multiplication by f on the cell, and ε = 1 + C. The normal component
//! jumps at the boundary while its product with ε does not. With N for the mean of n nᵀ, the density
//! of the unknowns c is therefore
//!
//! s = [C] (I − N) c + [C/ε] N [1/ε]⁻¹ c,
//!
//! where [C] and [C/ε] have a row for each function of the density.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::damping::Damping;
use crate::numerics::geometry::Matrix;
use crate::numerics::integration::Components;

/// Between the components i and j, the matrix is δᵢⱼ [C] − Nᵢⱼ `excess`.
#[derive(Debug)]
pub struct Laminate {
    /// k² ([C] − [C/ε] [1/ε]⁻¹), by columns.
    pub excess: Vec<Complex64>,
    /// N
    pub normals: Matrix,
    components: Components,
    /// 1/(1 + z) for each function.
    damping: Vec<Complex64>,
}

impl Laminate {
    /// From k²[C], [C/ε] and N, at this wavenumber. `damping` is that of the cell's strongest material.
    pub fn new(
        components: Components,
        [mean, screened]: [&DMatrix<Complex64>; 2],
        normals: Matrix,
        damping: Damping,
        wavenumber: f64,
    ) -> Self {
        // [1/ε] = I − [C/ε] keeps the digits of a weak contrast. Where ε = 0 it has no inverse, and
        // the mean stands in.
        let functions = mean.ncols();
        let reciprocal = DMatrix::identity(functions, functions) - screened.rows(0, functions);
        let harmonic =
            reciprocal.try_inverse().map(|inverse| screened * inverse.scale(wavenumber.powi(2)));
        let harmonic = harmonic.filter(|mean| mean.iter().all(|x| x.is_finite()));
        let excess = (mean - harmonic.as_ref().unwrap_or(mean)).data.into();
        let damping = (0..functions).map(|function| (1.0 + damping.of(function)).inv()).collect();
        Self { excess, normals, components, damping }
    }

    /// −N times a field's vector, and 0 for its scalar. Each component has so many `functions`.
    pub fn against_normal(&self, field: &[Complex64], functions: usize) -> Vec<Complex64> {
        let mut product = vec![Complex64::ZERO; field.len()];
        let start = self.components.scalars * functions;
        for (sums, weights) in
            product[start..].chunks_mut(functions).zip(self.normals.column_iter())
        {
            for (weight, component) in weights.iter().zip(field[start..].chunks(functions)) {
                sums.iter_mut().zip(component).for_each(|(sum, x)| *sum -= weight * x);
            }
        }
        product
    }

    /// The unknowns with their finest modes damped. Only what is continuous is damped, so the normal
    /// component is not. This map is symmetric.
    pub fn damped(&self, x: &[Complex64]) -> Vec<Complex64> {
        let terms = x
            .iter()
            .zip(self.against_normal(x, self.damping.len()))
            .zip(self.damping.iter().cycle());
        terms.map(|((x, normal), factor)| x + (factor - 1.0) * (x + normal)).collect()
    }
}
