//! Restarted flexible GMRES, with the two-grid preconditioner on the right.
//!
//! Single precision makes the preconditioner slightly nonlinear, which plain GMRES cannot bear.
//! Being flexible costs almost nothing here: only each coarse correction is kept.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::equation::Equation;
use super::two_grid::TwoGrid;
use crate::numerics::array::Buffer;
use crate::numerics::array::{add_combination, dots, map_in_place, norm, update, zeros};

#[derive(Clone, Copy, Debug)]
pub struct IterationLimits {
    /// Of the relative residual.
    pub tolerance: f64,
    pub iterations: usize,
    /// The longest Krylov basis.
    pub restart: usize,
}

pub struct Iterate {
    pub solution: Vec<Complex64>,
    pub iterations: usize,
    pub products: usize,
    /// The true relative residual.
    pub residual: f64,
}

/// Solves A x = `right_side`. `progress` gets each iteration's number and estimated residual.
pub fn gmres(
    equation: Equation,
    two_grid: &TwoGrid,
    right_side: &[Complex64],
    limits: IterationLimits,
    progress: &dyn Fn(usize, f64),
) -> Iterate {
    let (size, scale) = (right_side.len(), norm(right_side));
    let mut iterate = Iterate {
        solution: zeros(size),
        iterations: 0,
        products: 0,
        residual: f64::from(scale != 0.0),
    };
    let mut krylov = Krylov {
        equation,
        two_grid,
        basis: vec![Buffer::zeros(size)],
        preconditioned: Buffer::zeros(size),
        spare: Vec::new(),
    };
    update(&mut krylov.basis[0], right_side, |_, wanted| wanted);
    while iterate.residual > limits.tolerance && iterate.iterations < limits.iterations {
        let (done, start) = (iterate.iterations, iterate.residual);
        let steps = limits.restart.min(limits.iterations - done);
        let is_enough = |step: usize, reduction: f64| {
            progress(done + step, start * reduction);
            start * reduction <= 0.95 * limits.tolerance
        };
        let steps = krylov.cycle(start * scale, steps, is_enough, &mut iterate.solution);
        let residual = &mut krylov.basis[0];
        equation.apply(&iterate.solution, residual, &mut krylov.spare);
        update(residual, right_side, |product, wanted| wanted - product);
        iterate.iterations += steps;
        iterate.products += steps + 1;
        iterate.residual = norm(residual) / scale;
        if iterate.residual.is_nan() || iterate.residual > 0.999 * start {
            break;
        }
    }
    iterate
}

struct Krylov<'a> {
    equation: Equation<'a>,
    two_grid: &'a TwoGrid,
    /// It starts with the residual, and keeps its vectors from one cycle to the next.
    basis: Vec<Buffer<Complex64>>,
    preconditioned: Buffer<Complex64>,
    spare: Vec<Complex64>,
}

impl Krylov<'_> {
    /// Improves `solution` by at most `steps` steps, and gives their number.
    fn cycle(
        &mut self,
        residual_norm: f64,
        steps: usize,
        is_enough: impl Fn(usize, f64) -> bool,
        solution: &mut [Complex64],
    ) -> usize {
        map_in_place(&mut self.basis[0], |x| x / residual_norm);
        let (mut corrections, mut problem) = (Vec::new(), LeastSquares::default());
        for step in 0..steps {
            corrections.push(self.two_grid.correction(&self.basis[step]));
            let reduction = problem.add_column(self.extend(step, &corrections[step]));
            if is_enough(step + 1, reduction) || reduction.is_nan() {
                break;
            }
        }
        let factors: Vec<Complex64> =
            problem.solution().iter().map(|y| residual_norm * y).collect();
        let mut correction = zeros(self.two_grid.embedding.len());
        add_combination(&factors, &corrections, &mut correction);
        add_combination(&factors, &self.basis, solution);
        self.two_grid.embedding.add_prolonged(&correction, solution);
        corrections.len()
    }

    /// Arnoldi's step: adds a vector to the basis, and gives the column of the Hessenberg matrix.
    fn extend(&mut self, step: usize, correction: &[Complex64]) -> Vec<Complex64> {
        if self.basis.len() == step + 1 {
            self.basis.push(Buffer::zeros(self.preconditioned.len()));
        }
        let (known, next) = self.basis.split_at_mut(step + 1);
        let next = &mut next[0];
        update(&mut self.preconditioned, &known[step], |_, x| x);
        self.two_grid.embedding.add_prolonged(correction, &mut self.preconditioned);
        self.equation.apply(&self.preconditioned, next, &mut self.spare);
        // The operator is nearly the identity. Taking that away first spares Gram–Schmidt most
        // of its cancellation, so that one pass is usually enough.
        let mut column = vec![Complex64::ZERO; step + 2];
        column[step] = Complex64::ONE;
        let mut length = add_combination(&[-Complex64::ONE], &known[step..], next);
        for _ in 0..2 {
            let overlaps: Vec<Complex64> =
                dots(known, next).iter().map(|overlap| -overlap).collect();
            column.iter_mut().zip(&overlaps).for_each(|(entry, overlap)| *entry -= overlap);
            let before = std::mem::replace(&mut length, add_combination(&overlaps, known, next));
            if length > if step < 12 { 0.05 } else { 0.7 } * before {
                break;
            }
        }
        column[step + 1] = length.into();
        map_in_place(next, |x| x * length.max(f64::MIN_POSITIVE).recip());
        column
    }
}

/// The least |e₁ − H y| for a growing Hessenberg matrix H, by Givens rotations.
#[derive(Default)]
struct LeastSquares {
    rotations: Vec<(Complex64, Complex64)>,
    triangle: Vec<Vec<Complex64>>,
    right_side: Vec<Complex64>,
}

impl LeastSquares {
    /// Gives the new least value.
    fn add_column(&mut self, mut column: Vec<Complex64>) -> f64 {
        let rotate = |(c, s): (Complex64, Complex64), a: Complex64, b: Complex64| {
            (c.conj() * a + s.conj() * b, c * b - s * a)
        };
        for (i, &rotation) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) = rotate(rotation, column[i], column[i + 1]);
        }
        let last = self.rotations.len();
        let length = column[last].norm().hypot(column[last + 1].norm());
        let rotation = (column[last] / length, column[last + 1] / length);
        column[last] = length.into();
        let (kept, left) =
            rotate(rotation, self.right_side.pop().unwrap_or(Complex64::ONE), Complex64::ZERO);
        self.right_side.extend([kept, left]);
        self.rotations.push(rotation);
        self.triangle.push(column);
        left.norm()
    }

    fn solution(&self) -> DVector<Complex64> {
        let size = self.triangle.len();
        let triangle = DMatrix::from_fn(size, size, |i, j| {
            if i <= j { self.triangle[j][i] } else { Complex64::ZERO }
        });
        let mut solution = DVector::from_column_slice(&self.right_side[..size]);
        triangle.solve_upper_triangular_mut(&mut solution);
        solution
    }
}
