//! The condition number σ_max / σ_min of A, without forming it.
//!
//! Both are largest singular values, of A and of A⁻¹, which Lanczos finds in a few steps.

use std::cell::Cell;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::equation::{Equation, LinearMap};
use super::gmres::{Iterate, IterationLimits, gmres};
use super::preconditioner::{Preconditioner, Unpreconditioned};
use crate::numerics::array::{add_combination, dot, map_in_place, norm, scrambled, zeros};
use crate::numerics::error::{Error, Stall};
use crate::numerics::operator::{Operator, Transposed};
use crate::numerics::tuning::policy;

/// Lanczos stops at this residual of the Ritz vector. The singular value is good to about its square.
pub const CONDITION_TOLERANCE: f64 = 3e-4;
/// So that square is the tolerance of each solve with A.
const SOLVE_TOLERANCE: f64 = 1e-7;
const MOST_STEPS: usize = 200;

/// It fails if a solve with A stalls.
pub fn condition_number(
    equation: &Equation,
    preconditioner: &dyn Preconditioner,
    limits: IterationLimits,
) -> Result<f64, Error> {
    let limits = IterationLimits { tolerance: SOLVE_TOLERANCE, ..limits };
    let size = equation.unknowns;
    let multiply = |x: &[Complex64]| {
        let mut y = zeros(size);
        equation.apply(x, &mut y);
        Some(y)
    };
    let multiply_transposed = |x: &[Complex64]| {
        let mut y = zeros(size);
        equation.apply_transposed(x, &mut y);
        Some(y)
    };
    let stall = Cell::new(None);
    let solve_with = |matrix: &dyn Operator, with: &dyn Preconditioner, limits, x: &[Complex64]| {
        let Iterate { solution, iterations, residual, .. } =
            gmres(matrix, with, &[x], limits, &|_, _| ()).pop()?;
        if residual <= SOLVE_TOLERANCE {
            return Some(solution);
        }
        stall.set(Some(Stall { iterations, residual, tolerance: SOLVE_TOLERANCE }));
        None
    };
    let solve = |x: &[Complex64]| solve_with(equation, preconditioner, limits, x);
    let solve_transposed = |x: &[Complex64]| {
        if equation.has_symmetric_factors() {
            return equation.solve_transposed(x, &solve);
        }
        let limits = IterationLimits { restart: policy::LONGEST_BASIS as usize, ..limits };
        solve_with(&Transposed(equation), &Unpreconditioned, limits, x)
    };
    let norm = |matrix: LinearMap, transpose: LinearMap| {
        largest_singular_value(size, matrix, transpose)
            .ok_or_else(|| Error::ConditionStalled(stall.get()))
    };
    Ok(norm(&multiply, &multiply_transposed)? * norm(&solve, &solve_transposed)?)
}

/// Lanczos on BᴴB. Its largest Ritz value needs no reorthogonalisation.
fn largest_singular_value(size: usize, matrix: LinearMap, transpose: LinearMap) -> Option<f64> {
    let mut previous = zeros(size);
    let mut current = scrambled(size);
    let mut diagonal = Vec::new();
    let mut lengths = vec![norm(&current)];
    loop {
        let steps = diagonal.len() + 1;
        let length = lengths[diagonal.len()];
        map_in_place(&mut current, |x| x / length);
        let mut image = matrix(&current)?;
        map_in_place(&mut image, |x| x.conj());
        let mut next = transpose(&image)?;
        map_in_place(&mut next, |x| x.conj());
        diagonal.push(dot(&current, &next).re);
        let factors = [-diagonal[steps - 1], -length].map(Complex64::from);
        lengths.push(add_combination(&factors, &[&current, &previous], &mut next));
        let entry = |i: usize, j: usize| match i.abs_diff(j) {
            0 => diagonal[i],
            1 => lengths[i.max(j)],
            _ => 0.0,
        };
        let eigen =
            DMatrix::from_fn(steps, steps, entry).try_symmetric_eigen(f64::EPSILON, 100 * steps)?;
        let (top, value) = eigen.eigenvalues.argmax();
        // The first steps see only the many singular values near 1.
        let is_settled = steps > 3 || lengths[steps] < 1e-12 * value;
        let residual = lengths[steps] * eigen.eigenvectors[(steps - 1, top)].abs();
        if (is_settled && residual <= CONDITION_TOLERANCE * value) || steps == MOST_STEPS {
            return Some(value.sqrt());
        }
        previous = std::mem::replace(&mut current, next);
    }
}
