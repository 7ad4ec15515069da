//! Differential operators with constant coefficients, as polynomials in D = ∇/(ik).
//!
//! On the plane wave e^{ik ϑ·x}, and in the far field, D is multiplication by the direction.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg};

use crate::numerics::geometry::{Matrix, Vector};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbol {
    /// The coefficient of each product of powers of D_x, D_y and D_z. None is zero.
    terms: BTreeMap<[usize; 3], f64>,
}

impl Symbol {
    pub fn constant(value: f64) -> Self {
        Self::collect([([0; 3], value)])
    }

    /// D along one axis.
    pub fn derivative(axis: usize) -> Self {
        Self::collect([(std::array::from_fn(|i| usize::from(i == axis)), 1.0)])
    }

    fn collect(terms: impl IntoIterator<Item = ([usize; 3], f64)>) -> Self {
        let mut sums = BTreeMap::new();
        for (powers, coefficient) in terms {
            *sums.entry(powers).or_insert(0.0) += coefficient;
        }
        sums.retain(|_, coefficient| *coefficient != 0.0);
        Self { terms: sums }
    }

    /// The powers of D_x, D_y and D_z in each term, with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = ([usize; 3], f64)> {
        self.terms.iter().map(|(&powers, &coefficient)| (powers, coefficient))
    }

    /// The most derivatives in any term.
    pub fn order(&self) -> usize {
        self.terms.keys().map(|powers| powers.iter().sum()).max().unwrap_or(0)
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
        Self::collect(self.terms.into_iter().chain(other.terms))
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
        let product = |(a, x): ([usize; 3], f64), (b, y): ([usize; 3], f64)| {
            ([a[0] + b[0], a[1] + b[1], a[2] + b[2]], x * y)
        };
        Self::collect(self.terms().flat_map(|a| other.terms().map(move |b| product(a, b))))
    }
}
