//! Closed intervals of real numbers. Rounding is ignored: they guide a cubature, and prove nothing.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const WHOLE: Self = Self::around(0.0, f64::INFINITY);

    pub const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub const fn around(centre: f64, radius: f64) -> Self {
        Self { low: centre - radius, high: centre + radius }
    }

    /// The smallest that holds the values; the whole line if one is undefined.
    pub fn hull<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::WHOLE;
        }
        Self {
            low: values.into_iter().fold(f64::INFINITY, f64::min),
            high: values.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    pub fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The range of a function that only rises, or only falls.
    pub fn monotone(self, function: impl Fn(f64) -> f64) -> Self {
        Self::hull([self.low, self.high].map(function))
    }

    pub fn abs(self) -> Self {
        let ends = self.monotone(f64::abs);
        if self.holds(0.0) { Self { low: 0.0, ..ends } } else { ends }
    }

    pub fn square(self) -> Self {
        self.abs().monotone(|x| x * x)
    }

    pub fn reciprocal(self) -> Self {
        if self.low == 0.0 {
            return Self { low: self.high.abs().recip(), high: f64::INFINITY };
        }
        if self.holds(0.0) { Self::WHOLE } else { self.monotone(f64::recip) }
    }

    pub fn cos(self) -> Self {
        let reaches = |angle: f64| ((self.low - angle) / TAU).ceil() * TAU + angle <= self.high;
        let ends = self.monotone(f64::cos);
        Self {
            low: if reaches(PI) { -1.0 } else { ends.low },
            high: if reaches(0.0) { 1.0 } else { ends.high },
        }
    }

    pub fn sin(self) -> Self {
        (self + Self::point(-PI / 2.0)).cos()
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::hull([self.low + other.low, self.high + other.high])
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let [a, b] = [self.low, self.high];
        let [c, d] = [other.low, other.high];
        Self::hull([times(a, c), times(a, d), times(b, c), times(b, d)])
    }
}

/// A product in which 0 · ∞ is 0, since an infinite bound is never attained.
pub fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
