//! Values that meshes are compared by, and the distance between them.

use num_complex::Complex64;

/// A far field in the directions in which a search compares its solves, or else one number.
#[derive(Clone)]
pub struct Pattern {
    pub values: Vec<Complex64>,
    /// The number of values for each direction: 3 for light in space, and otherwise 1. A search for
    /// a T-matrix of light has 4, which are a 2 × 2 matrix between polarisations, by rows.
    pub components: usize,
}

impl Pattern {
    pub fn of_number(number: f64) -> Self {
        Self { values: vec![number.into()], components: 1 }
    }

    /// The largest modulus in any direction.
    pub fn largest(&self) -> f64 {
        // Unlike `f64::max`, this lets a NaN show. It needs `abs`, since a negative NaN sorts lowest.
        let squares = self.values.chunks(self.components).map(largest_square);
        squares.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0).sqrt()
    }

    /// `weight` times this, plus `other_weight` times the other.
    pub fn combined(&self, weight: f64, other: &Self, other_weight: f64) -> Self {
        let pairs = self.values.iter().zip(&other.values);
        Self { values: pairs.map(|(a, b)| weight * a + other_weight * b).collect(), ..*self }
    }

    /// The largest modulus of the difference.
    pub fn distance(&self, other: &Self) -> f64 {
        self.combined(1.0, other, -1.0).largest()
    }

    /// The part of that difference which does not shrink with the pattern itself, over all of it.
    pub fn share_where_weak(&self, other: &Self) -> f64 {
        let difference = self.combined(1.0, other, -1.0);
        let (change, largest) = (difference.largest(), self.largest());
        let pairs =
            difference.values.chunks(self.components).zip(self.values.chunks(self.components));
        let share = |(a, b)| largest_square(a).sqrt() / change - largest_square(b).sqrt() / largest;
        pairs.map(share).fold(0.0, f64::max)
    }
}

/// The squared length of a vector, or the square of the largest singular value of a 2 × 2 matrix.
fn largest_square(values: &[Complex64]) -> f64 {
    let sum: f64 = values.iter().map(Complex64::norm_sqr).sum();
    let &[a, b, c, d] = values else { return sum };
    let difference = a.norm_sqr() + b.norm_sqr() - c.norm_sqr() - d.norm_sqr();
    (sum + difference.hypot(2.0 * (a * c.conj() + b * d.conj()).norm())) / 2.0
}
