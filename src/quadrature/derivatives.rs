//! The partial derivatives that a Taylor series needs.
//!
//! A kernel that solves the Helmholtz equation has ∂x² = −k² − ∂y² − ∂z², so those with at most one
//! ∂x will do: 2q + 1 up to order q in the plane, where there are about q²/2 in all.

use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::{Monomials, Term};

#[derive(Debug)]
pub struct Derivatives {
    monomials: &'static Monomials,
    /// In order of degree.
    terms: Vec<Term>,
    /// For each monomial, its place among the terms if it has one.
    places: Vec<Option<usize>>,
}

impl Derivatives {
    pub fn of(dimension: usize, solves_helmholtz: bool) -> &'static Self {
        static TABLES: [[LazyLock<Derivatives>; 2]; 2] = [
            [
                LazyLock::new(|| Derivatives::new(2, usize::MAX)),
                LazyLock::new(|| Derivatives::new(2, 1)),
            ],
            [
                LazyLock::new(|| Derivatives::new(3, usize::MAX)),
                LazyLock::new(|| Derivatives::new(3, 1)),
            ],
        ];
        &TABLES[dimension - 2][usize::from(solves_helmholtz)]
    }

    fn new(dimension: usize, most_in_x: usize) -> Self {
        let monomials = Monomials::of(dimension);
        let (mut terms, mut places) = (Vec::new(), Vec::new());
        for term in monomials.all() {
            let is_kept = term.powers[0] <= most_in_x;
            places.push(is_kept.then_some(terms.len()));
            let [parent, grandparent] =
                [term.parent, term.grandparent].map(|index| places[index].unwrap_or(0));
            terms.extend(is_kept.then_some(Term { parent, grandparent, ..*term }));
        }
        Self { monomials, terms, places }
    }

    pub fn up_to(&self, order: usize) -> &[Term] {
        &self.terms[..self.terms.partition_point(|term| term.degree() <= order)]
    }

    /// The monomials, with their factors, that a derivative with ∂x² is replaced by.
    fn replacements(&self, [x, y, z]: [usize; 3], k: f64) -> impl Iterator<Item = (usize, f64)> {
        [([x - 2, y, z], -k * k), ([x - 2, y + 2, z], -1.0), ([x - 2, y, z + 2], -1.0)]
            .into_iter()
            .take(self.monomials.dimension())
            .map(|(powers, factor)| (self.monomials.index(powers), factor))
    }

    /// Turns a table of moments into one with a column for each of these derivatives.
    pub fn reduced(&self, mut moments: DMatrix<f64>, wavenumber: f64) -> DMatrix<f64> {
        let mut dropped: Vec<usize> =
            (0..moments.ncols()).filter(|&index| self.places[index].is_none()).collect();
        dropped.sort_by_key(|&index| self.monomials.term(index).powers[0]);
        for &index in dropped.iter().rev() {
            for (lower, factor) in self.replacements(self.monomials.term(index).powers, wavenumber)
            {
                let (mut sum, column) = moments.columns_range_pair_mut(lower, index);
                sum.axpy(factor, &column, 1.0);
            }
        }
        moments.remove_columns_at(&dropped)
    }

    /// From two reduced tables, that of x + y against φ_a(x) ψ_b(y), in row a · (number of ψ) + b.
    pub fn of_sum(&self, tables: &[DMatrix<f64>; 2], order: usize, k: f64) -> DMatrix<f64> {
        let ([first, second], terms) = (tables, self.up_to(order));
        let (rows, width) = (first.nrows() * second.nrows(), second.nrows());
        let mut result = DMatrix::zeros(rows, terms.len());
        for (left, a) in first.as_slice().chunks(first.nrows()).zip(terms) {
            for (right, b) in second.as_slice().chunks(width).zip(self.up_to(order - a.degree())) {
                let mut add = |(index, factor): (usize, f64)| {
                    let Some(place) = self.places[index] else { return };
                    let column = &mut result.as_mut_slice()[place * rows..][..rows];
                    for (sums, a) in column.chunks_exact_mut(width).zip(left) {
                        sums.iter_mut().zip(right).for_each(|(sum, b)| *sum += factor * a * b);
                    }
                };
                let powers = [0, 1, 2].map(|axis| a.powers[axis] + b.powers[axis]);
                match self.monomials.index(powers) {
                    index if self.places[index].is_some() => add((index, 1.0)),
                    _ => self.replacements(powers, k).for_each(add),
                }
            }
        }
        result
    }
}
