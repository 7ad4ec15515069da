//! Even functions of the scattering angle, as sums of a_j cos jθ.

use std::f64::consts::{PI, TAU};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CosineSeries(pub Vec<f64>);

impl CosineSeries {
    /// The angles whose values fix a series of `terms` terms.
    pub fn angles(terms: usize) -> impl Iterator<Item = f64> {
        (0..terms).map(move |i| PI * (i as f64 + 0.5) / terms as f64)
    }

    /// The series with these values at [`Self::angles`]: a discrete cosine transform.
    pub fn through(values: &[f64]) -> Self {
        let coefficient = |j: usize| {
            let terms = Self::angles(values.len()).zip(values);
            let sum: f64 = terms.map(|(angle, value)| value * (j as f64 * angle).cos()).sum();
            sum * if j == 0 { 1.0 } else { 2.0 } / values.len() as f64
        };
        Self((0..values.len()).map(coefficient).collect())
    }

    pub fn at(&self, angle: f64) -> f64 {
        self.0.iter().enumerate().map(|(j, a)| a * (j as f64 * angle).cos()).sum()
    }

    /// Adds `weight` times another series, of any length.
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0.0);
        self.0.iter_mut().zip(&other.0).for_each(|(sum, a)| *sum += weight * a);
    }

    /// The integral of the series times cos nθ, over the circle or the sphere.
    pub fn moment(&self, dimension: usize, n: usize) -> f64 {
        let integral_of_cosine = |j: usize| match dimension {
            2 if j == 0 => TAU,
            3 if j.is_multiple_of(2) => 2.0 * TAU / (1.0 - (j * j) as f64),
            _ => 0.0,
        };
        let product =
            |j: usize| (integral_of_cosine(j + n) + integral_of_cosine(j.abs_diff(n))) / 2.0;
        self.0.iter().enumerate().map(|(j, a)| a * product(j)).sum()
    }
}
