//! The partial derivatives that a Taylor series needs.
//!
//! A kernel that solves the Helmholtz equation has ∂x² = −k² − ∂y² − ∂z², so the derivatives with
//! at most one ∂x determine all the others. In the plane that leaves 2q + 1 up to order q, out of
//! about q²/2. A table of moments is *reduced* if it has columns for these derivatives only.

use std::sync::OnceLock;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Monomials, Term};

#[derive(Debug)]
pub struct Derivatives {
    monomials: &'static Monomials,
    /// The derivatives that are kept, in order of degree.
    terms: Vec<Term>,
    /// For each monomial, its place among the terms if it has one.
    places: Vec<Option<usize>>,
    /// For each term, its monomial.
    indices: Vec<usize>,
}

impl Derivatives {
    pub fn of(dimension: usize, solves_helmholtz: bool) -> &'static Self {
        static TABLES: [OnceLock<Derivatives>; 4] = [const { OnceLock::new() }; 4];
        let table = &TABLES[2 * (dimension - 2) + usize::from(solves_helmholtz)];
        table.get_or_init(|| Self::new(dimension, if solves_helmholtz { 1 } else { usize::MAX }))
    }

    fn new(dimension: usize, most_in_x: usize) -> Self {
        let monomials = Monomials::of(dimension);
        let mut terms = Vec::new();
        let mut places = Vec::new();
        for term in monomials.all() {
            let is_kept = term.powers[0] <= most_in_x;
            places.push(is_kept.then_some(terms.len()));
            let [parent, grandparent] =
                [term.parent, term.grandparent].map(|index| places[index].unwrap_or(0));
            terms.extend(is_kept.then_some(Term { parent, grandparent, ..*term }));
        }
        let indices = terms.iter().map(|term| monomials.index(term.powers)).collect();
        Self { monomials, terms, places, indices }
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

    /// The monomials of the terms up to `order`.
    pub fn indices(&self, order: usize) -> &[usize] {
        &self.indices[..self.up_to(order).len()]
    }

    /// Reduces a table of moments, by adding each column that is dropped to those that replace it.
    pub fn reduced(&self, mut moments: DMatrix<f64>, wavenumber: f64) -> DMatrix<f64> {
        let order = self.monomials.term(moments.ncols() - 1).degree();
        // A replacement has a lower degree, or the same with less of x, so it comes later.
        let highest_first = (2..=order).rev().flat_map(|degree| self.monomials.of_degree(degree));
        for index in highest_first.filter(|&index| self.places[index].is_none()) {
            for (lower, factor) in self.replacements(self.monomials.term(index).powers, wavenumber)
            {
                let (mut sum, column) = moments.columns_range_pair_mut(lower, index);
                sum.axpy(factor, &column, 1.0);
            }
        }
        moments.select_columns(self.indices(order))
    }

    /// Visits the products of two terms, up to `order`, as sums of terms: `visit` gets the places
    /// of the two, then the place and the factor of one term of their product.
    fn for_each_product(
        &self,
        order: usize,
        k: f64,
        mut visit: impl FnMut([usize; 2], usize, f64),
    ) {
        for (i, a) in self.up_to(order).iter().enumerate() {
            for (j, b) in self.up_to(order - a.degree()).iter().enumerate() {
                let visit = |place, factor| visit([i, j], place, factor);
                self.for_each_term([a.powers, b.powers], k, visit);
            }
        }
    }

    /// Visits the place and the factor of each term in the product of two derivatives, which
    /// together have at most three ∂x.
    #[inline]
    pub fn for_each_term(
        &self,
        [a, b]: [[usize; 3]; 2],
        k: f64,
        mut visit: impl FnMut(usize, f64),
    ) {
        let powers = [0, 1, 2].map(|axis| a[axis] + b[axis]);
        if let Some(place) = self.places[self.monomials.index(powers)] {
            return visit(place, 1.0);
        }
        for (index, factor) in self.replacements(powers, k) {
            self.places[index].inspect(|&place| visit(place, factor));
        }
    }

    /// The reduced moments of x + y against φ_a(x) ψ_b(y), from those of x against φ and of y
    /// against ψ. The pair (a, b) has the row a · (number of ψ) + b.
    pub fn of_sum(
        &self,
        [first, second]: &[DMatrix<f64>; 2],
        order: usize,
        k: f64,
    ) -> DMatrix<f64> {
        let height = first.nrows();
        let width = second.nrows();
        let mut result = DMatrix::zeros(height * width, self.up_to(order).len());
        let series = [first.as_slice(), second.as_slice()];
        let sums = result.as_mut_slice();
        // For two constants and every derivative, it is a plain product, which is far quicker.
        if height * width == 1 && self.terms.len() == self.places.len() {
            for degree in 0..=order {
                let sums = &mut sums[self.monomials.of_degree(degree)];
                self.monomials.add_product(series, degree, sums);
            }
            return result;
        }
        // Most moments of a tile with mirrors are zero.
        let nonzero = |column: &[f64]| -> Vec<(usize, f64)> {
            column.iter().copied().enumerate().filter(|&(_, moment)| moment != 0.0).collect()
        };
        let left: Vec<_> = series[0].chunks_exact(height).map(nonzero).collect();
        self.for_each_product(order, k, |[i, j], place, factor| {
            let right = &series[1][j * width..][..width];
            for &(row, a) in &left[i] {
                let sums = &mut sums[(place * height + row) * width..][..width];
                sums.iter_mut().zip(right).for_each(|(sum, b)| *sum += factor * a * b);
            }
        });
        result
    }

    /// Visits each term up to `order`, differentiated once more along `direction`, as a sum of
    /// terms: `visit` gets its place, then the place and the factor of one term of that sum.
    pub fn for_each_raised(
        &self,
        order: usize,
        k: f64,
        direction: &Vector,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        for axis in (0..self.monomials.dimension()).filter(|&axis| direction[axis] != 0.0) {
            for (lower, term) in self.up_to(order).iter().enumerate() {
                let step = std::array::from_fn(|i| usize::from(i == axis));
                self.for_each_term([term.powers, step], k, |place, factor| {
                    visit(lower, place, direction[axis] * factor)
                });
            }
        }
    }

    /// For each function whose derivatives are in `values`, the matrix of ∂^α ∂^β of it, with α and
    /// β among these derivatives. The matrices stand side by side, and are stored by rows.
    pub fn of_products(&self, values: &[Vec<Complex64>], order: usize, k: f64) -> Vec<Complex64> {
        let count = self.up_to(order).len();
        let mut matrix = vec![Complex64::ZERO; values.len() * count * count];
        self.for_each_product(order, k, |[i, j], place, factor| {
            for (function, derivatives) in values.iter().enumerate() {
                matrix[(i * values.len() + function) * count + j] += factor * derivatives[place];
            }
        });
        matrix
    }
}
