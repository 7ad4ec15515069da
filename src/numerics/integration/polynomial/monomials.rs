//! The monomials x^α in order of total degree, so that lower degrees are a prefix of higher ones.

use std::sync::LazyLock;

/// The highest order of a Taylor expansion, in the plane and in space.
pub const HIGHEST_ORDER: [usize; 2] = [40, 20];
/// The highest order of an expansion, plus the highest degree of a basis.
const HIGHEST_DEGREE: [usize; 2] = [54, 34];

#[derive(Debug)]
pub struct Monomials {
    dimension: usize,
    terms: Vec<Term>,
}

/// A monomial, as x_axis times the monomial `parent`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub powers: [usize; 3],
    pub axis: usize,
    pub parent: usize,
    /// `parent` over x_axis, or 0 if there is no such monomial.
    pub grandparent: usize,
}

impl Term {
    #[inline]
    pub fn degree(&self) -> usize {
        self.powers.iter().sum()
    }

    /// α!
    pub fn factorial(&self) -> f64 {
        self.powers.iter().flat_map(|&power| 2..=power).map(|i| i as f64).product()
    }
}

impl Monomials {
    pub fn of(dimension: usize) -> &'static Self {
        static TABLES: [LazyLock<Monomials>; 2] =
            [LazyLock::new(|| Monomials::new(2)), LazyLock::new(|| Monomials::new(3))];
        &TABLES[dimension - 2]
    }

    fn new(dimension: usize) -> Self {
        let mut table = Self { dimension, terms: Vec::new() };
        for degree in 0..=HIGHEST_DEGREE[dimension - 2] {
            for yz in 0..=degree {
                for z in 0..=(if dimension == 3 { yz } else { 0 }) {
                    let powers = [degree - yz, yz - z, z];
                    let axis = (0..3).rev().max_by_key(|&axis| powers[axis]).unwrap_or(0);
                    let lowered = |by: usize| {
                        let mut lower = powers;
                        lower[axis] = powers[axis].checked_sub(by)?;
                        Some(table.index(lower))
                    };
                    let parent = lowered(1).unwrap_or(0);
                    let grandparent = lowered(2).unwrap_or(0);
                    table.terms.push(Term { powers, axis, parent, grandparent });
                }
            }
        }
        table
    }

    /// The number of monomials with total degree below `degree`.
    #[inline]
    pub fn below(&self, degree: usize) -> usize {
        let plane = degree * (degree + 1) / 2;
        if self.dimension == 2 { plane } else { plane * (degree + 2) / 3 }
    }

    /// The dimension of the polynomials of total degree at most `degree`.
    #[inline]
    pub fn count(&self, degree: usize) -> usize {
        self.below(degree + 1)
    }

    /// The indices of the monomials of exactly this degree.
    pub fn of_degree(&self, degree: usize) -> std::ops::Range<usize> {
        self.below(degree)..self.count(degree)
    }

    pub fn all(&self) -> &[Term] {
        &self.terms
    }

    pub fn up_to(&self, degree: usize) -> &[Term] {
        &self.terms[..self.count(degree)]
    }

    #[inline]
    pub fn term(&self, index: usize) -> &Term {
        &self.terms[index]
    }

    #[inline]
    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        let within = if self.dimension == 2 { y } else { (y + z) * (y + z + 1) / 2 + z };
        self.below(x + y + z) + within
    }

    /// The index of the product of two monomials.
    #[inline]
    pub fn product(&self, a: usize, b: usize) -> usize {
        let a = self.terms[a].powers;
        let b = self.terms[b].powers;
        self.index([a[0] + b[0], a[1] + b[1], a[2] + b[2]])
    }

    /// Adds the terms of one degree in the product of two power series to `sums`.
    pub fn add_product(&self, [first, second]: [&[f64]; 2], degree: usize, sums: &mut [f64]) {
        for (i, (term, factor)) in self.up_to(degree).iter().zip(first).enumerate() {
            if *factor == 0.0 {
                continue;
            }
            let rest = degree - term.degree();
            // Monomials with one power of x are consecutive, and stay so when multiplied.
            let mut start = self.below(rest);
            for length in if self.dimension == 2 { rest + 1 } else { 1 }..=rest + 1 {
                let sums = &mut sums[self.product(i, start) - self.below(degree)..][..length];
                sums.iter_mut().zip(&second[start..]).for_each(|(sum, b)| *sum += factor * b);
                start += length;
            }
        }
    }

    /// The index of a monomial times x_axis.
    #[inline]
    pub fn raised(&self, index: usize, axis: usize) -> usize {
        self.product(index, 1 + axis)
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }
}
