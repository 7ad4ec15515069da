//! Tells the polynomials on a cell that solve the wave equation there from those that do not.
//!
//! In one material each component obeys Helmholtz's equation. Light has div E = 0. Sound has
//! div v = ik (1 + m) u, ∇u = ik v and curl v = 0. Each is tested against the polynomials whose degree
//! is low enough for the cell's functions to decide it.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::lu::inverse;
use crate::numerics::domain::CutMesh;
use crate::numerics::integration::Components;

/// A residual whose square is well below this counts as none. That of a function of norm 1 which is
/// no solution is at least 3.
const SMALL_RESIDUAL: f64 = 0.03;

/// Q, which is 0 on the solutions and nearly the identity across them. `phase` is k times half the
/// cell's side, and `contrast` is the material's m.
pub fn non_solutions(
    cuts: &CutMesh,
    components: Components,
    phase: f64,
    contrast: Complex64,
) -> Option<DMatrix<Complex64>> {
    let Components { scalars, vector } = components;
    let [functions, _] = cuts.functions();
    let unknowns = components.count() * functions;
    let derivatives =
        Vec::from_iter((0..vector).map(|axis| cuts.derivative(axis).map(Complex64::from)));
    let ik = DMatrix::from_diagonal_element(functions, functions, Complex64::new(0.0, phase));
    let mut squares = DMatrix::zeros(unknowns, unknowns);
    // An equation with so many derivatives, as its term for each component that it holds.
    let mut require = |order: usize, terms: Vec<(usize, DMatrix<Complex64>)>| {
        let tests = cuts.functions_below(order);
        let mut residual = DMatrix::zeros(tests, unknowns);
        for (component, term) in terms {
            residual.columns_mut(component * functions, functions).copy_from(&term.rows(0, tests));
        }
        squares += residual.ad_mul(&residual);
    };

    let interior = &ik * (1.0 + contrast);
    let helmholtz = derivatives.iter().fold(-&ik * &interior, |sum, along| sum + along * along);
    let divergence = (scalars..).zip(derivatives.iter().cloned());
    require(1, divergence.chain((0..scalars).map(|pressure| (pressure, -&interior))).collect());
    for (i, along) in derivatives.iter().enumerate() {
        require(2, vec![(scalars + i, helmholtz.clone())]);
        if scalars > 0 {
            require(1, vec![(0, along.clone()), (scalars + i, -&ik)]);
            for (j, across) in derivatives[..i].iter().enumerate() {
                require(1, vec![(scalars + i, across.clone()), (scalars + j, -along)]);
            }
        }
    }
    let floor = DMatrix::from_diagonal_element(unknowns, unknowns, SMALL_RESIDUAL.into());
    Some(inverse(&(&squares + floor))? * squares)
}
