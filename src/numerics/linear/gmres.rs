//! Restarted flexible GMRES (Saad, SIAM J. Sci. Comput. 14, 1993), preconditioned on the right.
//!
//! Single precision makes the preconditioner slightly nonlinear, which plain GMRES cannot bear.
//! Being flexible costs almost nothing here: only each correction is kept.
//!
//! Several right-hand sides take their steps together, so that the operator and the factors are
//! read from memory once for all of them. Each has its own Krylov space, and gets the same bits as it
//! would alone.

use std::ops::Deref;

use num_complex::Complex64;

use super::least_squares::LeastSquares;
use super::preconditioner::Preconditioner;
use crate::numerics::array::{
    Buffer, add_combination, dots, map_in_place, norm, parallel, update, zeros,
};
use crate::numerics::operator::{Operator, Product};
use crate::numerics::watch;

/// A cycle aims a little below the tolerance, since the true residual differs from its estimate.
const AIM: f64 = 0.95;
/// A whole cycle that leaves more than this part of the residual has stalled.
const STALLED: f64 = 0.999;
/// Gram–Schmidt is repeated if it leaves less than this part of a vector: the usual 1/√2 of Daniel,
/// Gragg, Kaufman and Stewart.
const KEPT_LENGTH: f64 = 0.7;
/// A basis loses its orthogonality only as it grows and the residual falls, so a young one bears more.
const KEPT_LENGTH_IN_YOUNG_BASIS: f64 = 0.05;
const YOUNG_LENGTH: usize = 12;
const YOUNG_REDUCTION: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub struct IterationLimits {
    /// Of the relative residual.
    pub tolerance: f64,
    pub iterations: usize,
    /// The longest Krylov basis.
    pub restart: usize,
    /// The residuals that the preconditioner takes at a time.
    pub width: usize,
}

pub struct Iterate {
    pub solution: Vec<Complex64>,
    pub iterations: usize,
    pub products: usize,
    /// The true relative residual.
    pub residual: f64,
}

/// Solves A x = b for each b of `right_sides`. `progress` gets each iteration's number and
/// estimated residual.
pub fn gmres(
    operator: &dyn Operator,
    preconditioner: &dyn Preconditioner,
    right_sides: &[&[Complex64]],
    limits: IterationLimits,
    progress: &(dyn Fn(usize, f64) + Sync),
) -> Vec<Iterate> {
    let start = |&right_side| Krylov::new(preconditioner, right_side, limits);
    let mut solves: Vec<Krylov> = right_sides.iter().map(start).collect();
    loop {
        let mut open: Vec<&mut Krylov> =
            solves.iter_mut().filter(|s| s.next != Next::Stop).collect();
        if open.is_empty() {
            return solves.into_iter().map(|solve| solve.iterate).collect();
        }
        watch::checkpoint();
        correct(preconditioner, limits.width, &mut open);
        let mut products = parallel::map(&mut open, |solve| solve.next_product());
        operator.apply_all(&mut products);
        parallel::for_each(open, |solve| solve.take_product(progress));
    }
}

/// Gives a correction to each solve that is about to take a step.
fn correct(preconditioner: &dyn Preconditioner, width: usize, solves: &mut [&mut Krylov]) {
    let stepping: Vec<_> = solves.iter_mut().filter(|solve| solve.next == Next::Step).collect();
    let latest: Vec<_> = stepping.iter().map(|s| &*s.basis[s.corrections.len()]).collect();
    let corrections = preconditioner.corrections(&latest, width);
    stepping.into_iter().zip(corrections).for_each(|(solve, new)| solve.corrections.push(new));
}

fn slices(vectors: &[impl Deref<Target = [Complex64]>]) -> Vec<&[Complex64]> {
    vectors.iter().map(Deref::deref).collect()
}

/// What the next product with A is for.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Step,
    TrueResidual,
    Stop,
}

/// One solve, between two products.
struct Krylov<'a> {
    preconditioner: &'a dyn Preconditioner,
    right_side: &'a [Complex64],
    right_side_norm: f64,
    limits: IterationLimits,
    next: Next,
    /// The solution and the residual at the start of this cycle, with the counts up to now.
    iterate: Iterate,
    /// It starts with the residual, and keeps its memory from one cycle to the next.
    basis: Vec<Buffer<Complex64>>,
    /// The preconditioner's, one for each step of this cycle.
    corrections: Vec<Vec<Complex64>>,
    least_squares: LeastSquares,
    preconditioned: Buffer<Complex64>,
}

impl<'a> Krylov<'a> {
    fn new(
        preconditioner: &'a dyn Preconditioner,
        right_side: &'a [Complex64],
        limits: IterationLimits,
    ) -> Self {
        let size = right_side.len();
        let right_side_norm = norm(right_side);
        let residual = f64::from(right_side_norm != 0.0);
        let mut solve = Self {
            preconditioner,
            right_side,
            right_side_norm,
            limits,
            next: Next::Stop,
            iterate: Iterate { solution: zeros(size), iterations: 0, products: 0, residual },
            basis: vec![Buffer::zeros(size)],
            corrections: Vec::new(),
            least_squares: LeastSquares::default(),
            preconditioned: Buffer::zeros(size),
        };
        update(&mut solve.basis[0], right_side, |_, wanted| wanted);
        solve.start_cycle();
        solve
    }

    /// Starts a cycle, if one is needed and allowed. The first vector of the basis holds the residual.
    fn start_cycle(&mut self) {
        let Iterate { residual, iterations, .. } = self.iterate;
        if residual > self.limits.tolerance && iterations < self.limits.iterations {
            let length = residual * self.right_side_norm;
            map_in_place(&mut self.basis[0], |x| x / length);
            self.next = Next::Step;
        }
    }

    fn next_product(&mut self) -> Product<'_> {
        if self.next == Next::TrueResidual {
            return Product { x: &self.iterate.solution, y: &mut self.basis[0] };
        }
        let step = self.corrections.len() - 1;
        if self.basis.len() == step + 1 {
            self.basis.push(Buffer::zeros(self.right_side.len()));
        }
        update(&mut self.preconditioned, &self.basis[step], |_, x| x);
        self.preconditioner.add(&self.corrections[step], &mut self.preconditioned);
        Product { x: &self.preconditioned, y: &mut self.basis[step + 1] }
    }

    fn take_product(&mut self, progress: &(dyn Fn(usize, f64) + Sync)) {
        self.iterate.products += 1;
        if self.next == Next::TrueResidual {
            return self.check_residual();
        }
        self.iterate.iterations += 1;
        let column = self.orthogonalise();
        let estimate = self.iterate.residual * self.least_squares.add_column(column);
        progress(self.iterate.iterations, estimate);
        watch::iterated(self.iterate.iterations, estimate);
        let has_room = self.corrections.len() < self.limits.restart
            && self.iterate.iterations < self.limits.iterations;
        if !(has_room && estimate > AIM * self.limits.tolerance) {
            self.end_cycle();
        }
    }

    /// Arnoldi's step on the latest product. It gives the column of the Hessenberg matrix.
    fn orthogonalise(&mut self) -> Vec<Complex64> {
        let step = self.corrections.len() - 1;
        let (known, next) = self.basis.split_at_mut(step + 1);
        let (known, next) = (slices(known), &mut next[0]);
        // The operator is nearly the identity. Taking that away first spares Gram–Schmidt most
        // of its cancellation, so that one pass is usually enough.
        let mut column = vec![Complex64::ZERO; step + 2];
        column[step] = Complex64::ONE;
        let mut length = add_combination(&[-Complex64::ONE], &known[step..], next);
        let is_young = step < YOUNG_LENGTH || self.least_squares.least() > YOUNG_REDUCTION;
        let kept = if is_young { KEPT_LENGTH_IN_YOUNG_BASIS } else { KEPT_LENGTH };
        for _pass in 0..2 {
            let overlaps: Vec<Complex64> = dots(&known, next).iter().map(|dot| -dot).collect();
            column.iter_mut().zip(&overlaps).for_each(|(entry, overlap)| *entry -= overlap);
            let before = std::mem::replace(&mut length, add_combination(&overlaps, &known, next));
            if length > kept * before {
                break;
            }
        }
        column[step + 1] = length.into();
        map_in_place(next, |x| x * length.max(f64::MIN_POSITIVE).recip());
        column
    }

    /// Adds the best combination of this cycle's preconditioned vectors to the solution.
    fn end_cycle(&mut self) {
        let corrections = std::mem::take(&mut self.corrections);
        let length = self.iterate.residual * self.right_side_norm;
        let weights = std::mem::take(&mut self.least_squares).solution();
        let factors: Vec<Complex64> = weights.iter().map(|weight| length * weight).collect();
        let mut correction = zeros(corrections[0].len());
        add_combination(&factors, &slices(&corrections), &mut correction);
        add_combination(&factors, &slices(&self.basis), &mut self.iterate.solution);
        self.preconditioner.add(&correction, &mut self.iterate.solution);
        self.next = Next::TrueResidual;
    }

    fn check_residual(&mut self) {
        update(&mut self.basis[0], self.right_side, |product, wanted| wanted - product);
        let residual = norm(&self.basis[0]) / self.right_side_norm;
        let before = std::mem::replace(&mut self.iterate.residual, residual);
        self.next = Next::Stop;
        if residual <= STALLED * before {
            self.start_cycle();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::array::scrambled;
    use crate::numerics::linear::preconditioner::Unpreconditioned;

    const SIZE: usize = 300;

    /// Its eigenvalues fill a spiral round 1, which takes many steps.
    struct Diagonal;

    fn entry(index: usize) -> Complex64 {
        Complex64::from_polar(0.8 * index as f64 / SIZE as f64, index as f64)
    }

    impl Operator for Diagonal {
        fn apply_all(&self, products: &mut [Product]) {
            for Product { x, y } in products {
                (0..SIZE).for_each(|i| y[i] = (1.0 - entry(i)) * x[i]);
            }
        }
    }

    /// The exact inverse on the last ten unknowns.
    struct Partial;

    impl Preconditioner for Partial {
        fn corrections(&self, residuals: &[&[Complex64]], _: usize) -> Vec<Vec<Complex64>> {
            let change = |r: &[Complex64], i: usize| r[i] / (1.0 - entry(i)) - r[i];
            residuals.iter().map(|r| (SIZE - 10..SIZE).map(|i| change(r, i)).collect()).collect()
        }

        fn add(&self, correction: &[Complex64], x: &mut [Complex64]) {
            x[SIZE - 10..].iter_mut().zip(correction).for_each(|(x, change)| *x += change);
        }
    }

    fn solve(
        with: &dyn Preconditioner,
        sides: &[&[Complex64]],
        restart: usize,
        iterations: usize,
    ) -> Vec<Iterate> {
        let limits = IterationLimits { tolerance: 1e-12, iterations, restart, width: 1 };
        gmres(&Diagonal, with, sides, limits, &|_, _| ())
    }

    #[test]
    fn restarts_reach_the_same_solution() {
        let side = scrambled(SIZE);
        for preconditioner in [&Unpreconditioned as &dyn Preconditioner, &Partial] {
            let whole = solve(preconditioner, &[&side], SIZE, 1000).remove(0);
            let restarted = solve(preconditioner, &[&side], 7, 1000).remove(0);
            assert_eq!(whole.products, whole.iterations + 1);
            assert!(restarted.iterations >= whole.iterations && whole.iterations > 21);
            assert_eq!(restarted.products, restarted.iterations + restarted.iterations.div_ceil(7));
            for (i, x) in restarted.solution.iter().enumerate() {
                assert!((x - side[i] / (1.0 - entry(i))).norm() < 1e-8, "unknown {i}");
            }
        }
    }

    #[test]
    fn a_solve_that_is_cut_short_gives_its_true_residual() {
        let side = scrambled(SIZE);
        let cut = solve(&Partial, &[&side], 7, 10).remove(0);
        let residual: Vec<_> =
            (0..SIZE).map(|i| side[i] - (1.0 - entry(i)) * cut.solution[i]).collect();
        assert_eq!(cut.iterations, 10);
        assert!((cut.residual * norm(&side) / norm(&residual) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn companions_change_no_bit_of_a_solution() {
        let hard = scrambled(SIZE);
        let easy: Vec<_> = (0..SIZE).map(|i| hard[i] * f64::from(i < 20)).collect();
        let sides = [&hard[..], &zeros(SIZE), &easy];
        for (together, side) in solve(&Partial, &sides, 7, 1000).iter().zip(sides) {
            let alone = solve(&Partial, &[side], 7, 1000).remove(0);
            assert_eq!(
                (together.iterations, &together.solution),
                (alone.iterations, &alone.solution)
            );
        }
    }
}
