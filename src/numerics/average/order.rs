//! Where the expansion of a far field in harmonics may be cut, and what that costs in accuracy.

use num_complex::Complex64;

use super::harmonics::harmonics;
use crate::numerics::error::Error;

/// A tiny particle is a dipole, and its asymmetry needs the harmonics of the next degree.
pub const LEAST_ORDER: i32 = 2;
/// The highest order, in the plane and in space. The operator then takes some gigabytes, and its
/// average a minute.
pub const HIGHEST_ORDER: [i32; 2] = [3000, 60];
/// No relative error below this is aimed for, since rounding would hide it.
pub const LEAST_ERROR: f64 = 1e-12;

/// The largest kR that can be averaged. The highest order exceeds it by 4 (kR)^⅓ or more, which
/// leaves an error of about 1e-5.
pub fn largest_size(dimension: usize) -> f64 {
    let limit = f64::from(HIGHEST_ORDER[dimension - 2]);
    (limit - 4.0 * limit.cbrt()).floor()
}

/// The order beyond which only rounding is left, but no more than [`HIGHEST_ORDER`]. Refuses a
/// `size`, kR, above [`largest_size`].
pub fn highest_order(dimension: usize, size: f64) -> Result<i32, Error> {
    if size > largest_size(dimension) {
        return Err(Error::TooLargeToAverage { size, limit: largest_size(dimension) });
    }
    Ok(order_bound(size, LEAST_ERROR).min(HIGHEST_ORDER[dimension - 2]))
}

/// An order beyond which a scatterer of radius R radiates less than `relative` of its field.
/// `size` is kR. By the Jacobi–Anger expansion, a source at radius r has J_l(kr) at degree l.
pub fn order_bound(size: f64, relative: f64) -> i32 {
    let mut order = size as i32 + 1;
    while libm::jn(order, size) > relative {
        order += 1;
    }
    // The derivatives in sound and light add a degree.
    (order + 1).max(LEAST_ORDER)
}

/// The mean of |F|² that the harmonics of each degree hold.
#[derive(Clone, Debug)]
pub struct PowerSpectrum {
    dimension: usize,
    powers: Vec<f64>,
}

impl PowerSpectrum {
    pub fn new(dimension: usize, order: i32) -> Self {
        Self { dimension, powers: vec![0.0; order as usize + 1] }
    }

    fn order(&self) -> i32 {
        self.powers.len() as i32 - 1
    }

    pub fn add(&mut self, weight: f64, coefficients: &[Complex64]) {
        let harmonics = harmonics(self.dimension, self.order());
        for ((degree, _), coefficient) in harmonics.zip(coefficients) {
            self.powers[degree as usize] += weight * coefficient.norm_sqr();
        }
    }

    /// The error in F, at any scattering angle, if the operator is cut after `order`.
    ///
    /// The tail is the root mean square of the outgoing harmonics beyond `order`. By reciprocity
    /// the incident harmonics lose as much, and aliasing on the grid adds as much again, which is
    /// less than twice the tail in all. But the harmonics of one degree may also add up in phase,
    /// as they do in the forward direction of a ball. The factor is then the square root of their
    /// number.
    pub fn error(&self, order: i32) -> f64 {
        let tail: f64 = self.powers.iter().skip(order as usize + 1).sum();
        let in_phase = if self.dimension == 2 { 2 } else { 2 * order + 3 };
        (f64::from(in_phase.max(4)) * tail).sqrt()
    }

    /// The first order, from `least` on, whose error is allowed.
    pub fn order_for(&self, allowed: f64, least: i32) -> i32 {
        (least..self.order())
            .find(|&order| self.error(order) <= allowed)
            .unwrap_or(self.order().max(least))
    }
}
