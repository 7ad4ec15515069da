//! Differential operators with constant coefficients, as polynomials in D = ∇/(ik).
//!
//! On the plane wave e^{ik ϑ·x}, and in the far field, D is multiplication by the direction.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg};

use crate::numerics::geometry::{Matrix, Vector};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbol {
    /// Powers of D_x, D_y and D_z, in rising order, each with its coefficient. None of those is zero.
    terms: Vec<([usize; 3], f64)>,
}

impl Symbol {
    pub fn constant(value: f64) -> Self {
        Self::sum_of(&[([0; 3], value)])
    }

    /// D along one axis.
    pub fn derivative(axis: usize) -> Self {
        Self::sum_of(&[(std::array::from_fn(|i| usize::from(i == axis)), 1.0)])
    }

    fn sum_of(terms: &[([usize; 3], f64)]) -> Self {
        let mut sums: Vec<([usize; 3], f64)> = Vec::new();
        for &(powers, coefficient) in terms {
            match sums.binary_search_by_key(&powers, |sum| sum.0) {
                Ok(place) => sums[place].1 += coefficient,
                Err(place) => sums.insert(place, (powers, coefficient)),
            }
        }
        sums.retain(|sum| sum.1 != 0.0);
        Self { terms: sums }
    }

    /// The powers of D_x, D_y and D_z in each term, with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = ([usize; 3], f64)> {
        self.terms.iter().copied()
    }

    /// The most derivatives in any term.
    pub fn order(&self) -> usize {
        self.terms().map(|(powers, _)| powers.iter().sum()).max().unwrap_or(0)
    }

    /// The value of its terms of second order, if each DᵢDⱼ is replaced by `products[(i, j)]`.
    pub fn quadratic_part(&self, products: &Matrix) -> f64 {
        let term = |(powers, coefficient): ([usize; 3], f64)| {
            let axes: Vec<usize> = (0..3).flat_map(|axis| vec![axis; powers[axis]]).collect();
            if let [i, j] = axes[..] { coefficient * products[(i, j)] } else { 0.0 }
        };
        self.terms().map(term).sum()
    }

    /// The factor by which it multiplies a plane wave of this direction.
    pub fn at(&self, direction: &Vector) -> f64 {
        let monomial = |powers: [usize; 3]| -> f64 {
            direction.iter().zip(powers).map(|(x, power)| x.powi(power as i32)).product()
        };
        self.terms().map(|(powers, coefficient)| coefficient * monomial(powers)).sum()
    }
}

impl Add for Symbol {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::sum_of(&[self.terms, other.terms].concat())
    }
}

impl Sum for Symbol {
    fn sum<I: Iterator<Item = Self>>(symbols: I) -> Self {
        symbols.fold(Self::default(), Add::add)
    }
}

impl Neg for Symbol {
    type Output = Self;

    fn neg(self) -> Self {
        Self::constant(-1.0) * self
    }
}

impl Mul for Symbol {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut products = Vec::new();
        for (a, x) in self.terms() {
            for (b, y) in other.terms() {
                products.push(([a[0] + b[0], a[1] + b[1], a[2] + b[2]], x * y));
            }
        }
        Self::sum_of(&products)
    }
}
