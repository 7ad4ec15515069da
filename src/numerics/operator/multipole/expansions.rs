//! What the two kinds of expansion have in common, and how derivatives act on their moments.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::geometry::{Matrix, Vector};
use crate::numerics::integration::{Pieces, Symbol};

/// A way to sum up a density in a ball by its moments. Balls are known by the numbers of their
/// sizes, of which the first are those of the pieces. Points and directions are in a ball's own
/// frame, so that turned copies of a piece share every matrix.
pub trait Expansions: Sync {
    fn pieces(&self) -> &Pieces;

    /// The size of a ball of at least this radius, with its own radius, if it can have moments.
    fn add_size(&mut self, radius: f64) -> Option<(usize, f64)>;

    /// The number of moments; 0 if the size is too large to have any.
    fn len(&self, size: usize) -> usize;

    /// A column of mean moments for each function of an element.
    fn of_element(&self, piece: usize) -> DMatrix<Complex64>;

    /// From the moments of a child to its parent's, in whose frame it is turned and moved.
    fn translation(
        &self,
        child: usize,
        parent: usize,
        turn: &Matrix,
        offset: &Vector,
    ) -> DMatrix<Complex64>;

    /// From the moments of a potential to those of `direction`·D of it, where D = ∇/(ik).
    fn derivative(&self, size: usize, direction: &Vector) -> SparseMatrix;

    /// Adds the potential of each list of moments at some numbered `points` to `sums`, which holds
    /// them point by point. Gives the numbers of the points that are too near.
    fn add_fields(
        &self,
        size: usize,
        moments: &[Complex64],
        points: &[(usize, Vector)],
        sums: &mut [Complex64],
    ) -> Vec<usize>;

    /// From the moments of several potentials, one list after another, to those of the sum of the
    /// `symbols` applied to them. The symbols are in the global axes, to which `frame` turns.
    fn combination(&self, size: usize, symbols: &[Symbol], frame: &Matrix) -> Combination {
        let axes = 0..self.pieces().monomials().dimension();
        let has_derivatives = symbols.iter().any(|symbol| symbol.order() > 0);
        let along = |axis: usize| self.derivative(size, &frame.row(axis).transpose());
        let terms = symbols.iter().enumerate().flat_map(|(component, symbol)| {
            symbol.terms().map(move |(powers, coefficient)| (component, powers, coefficient))
        });
        Combination {
            len: self.len(size),
            derivatives: axes.filter(|_| has_derivatives).map(along).collect(),
            terms: terms.collect(),
        }
    }
}

/// A square matrix with a few entries in each row.
pub struct SparseMatrix {
    /// The row, the column and the value of each.
    pub entries: Vec<(usize, usize, Complex64)>,
}

impl SparseMatrix {
    pub fn times(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = vec![Complex64::ZERO; x.len()];
        self.entries.iter().for_each(|&(row, column, value)| y[row] += value * x[column]);
        y
    }

    pub fn transposed(mut self) -> Self {
        self.entries.iter_mut().for_each(|(row, column, _)| std::mem::swap(row, column));
        self
    }
}

/// A row of symbols, as it acts on the moments of one cell.
pub struct Combination {
    len: usize,
    /// Along each global axis.
    derivatives: Vec<SparseMatrix>,
    /// The component, the powers of D and the coefficient of each.
    terms: Vec<(usize, [usize; 3], f64)>,
}

impl Combination {
    /// From a list of moments for each component to one list.
    pub fn of(&self, moments: &[Complex64]) -> Vec<Complex64> {
        let mut sum = vec![Complex64::ZERO; self.len];
        for &(component, powers, coefficient) in &self.terms {
            let list = &moments[component * self.len..][..self.len];
            self.add_term(powers, coefficient, list, &mut sum);
        }
        sum
    }

    /// The transpose: from one local expansion to one for each component.
    pub fn spread(self, local: &[Complex64], components: usize) -> Vec<Complex64> {
        let derivatives = self.derivatives.into_iter().map(SparseMatrix::transposed).collect();
        let transposed = Self { derivatives, ..self };
        let mut locals = vec![Complex64::ZERO; components * self.len];
        for &(component, powers, coefficient) in &transposed.terms {
            transposed.add_term(powers, coefficient, local, &mut locals[component * self.len..]);
        }
        locals
    }

    fn add_term(&self, powers: [usize; 3], coefficient: f64, x: &[Complex64], y: &mut [Complex64]) {
        let factors = self.derivatives.iter().zip(powers);
        let factors = factors.flat_map(|(matrix, power)| std::iter::repeat_n(matrix, power));
        let term = factors.fold(x.to_vec(), |term, matrix| matrix.times(&term));
        y.iter_mut().zip(term).for_each(|(y, term)| *y += coefficient * term);
    }
}
