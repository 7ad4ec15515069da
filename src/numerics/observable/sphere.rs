//! Rules on the unit circle and the unit sphere: evenly spaced azimuths, on rings at the nodes of
//! the Gauss–Legendre rule.

use std::f64::consts::TAU;

use crate::numerics::geometry::Vector;
use crate::numerics::integration::gauss_legendre;

/// The degree of the polynomial that multiplies the plane waves in |F|². The polarisation of each
/// far field has degree 2, but their product has only 2 as well. The cosine in the asymmetry adds
/// 1.
const DEGREE_OF_FACTORS: usize = 3;
/// The share of the tolerance that the rule may take.
const SHARE: f64 = 0.01;
/// The directions in one piece of a rule, roughly.
const PIECE: usize = 1 << 17;

/// The second half of the directions are the opposites of the first, in the same order.
pub struct SphereRule {
    pub directions: Vec<Vector>,
    pub weights: Vec<f64>,
}

impl SphereRule {
    /// The rule that is exact for polynomials up to this degree. It comes in pieces, whose integrals
    /// add up, since the whole rule of a wide scatterer would not fit in memory.
    pub fn exact_to(dimension: usize, degree: usize) -> impl Iterator<Item = Self> {
        let around = (degree + 1).next_multiple_of(2);
        let heights = heights(dimension, around);
        let step = PIECE.div_ceil(around);
        (0..heights.len()).step_by(step).map(move |first| {
            let heights = &heights[first..heights.len().min(first + step)];
            let (half, weights) = rings(heights, around, around / 2);
            let opposites = half.iter().map(|direction| -direction);
            let directions = half.iter().copied().chain(opposites).collect();
            Self { directions, weights: weights.repeat(2) }
        })
    }

    /// The rule for |F|², where `size` is k times the scatterer's diameter. |F|² is a sum of waves
    /// e^{ik x̂·(y − y′)}. By the Jacobi–Anger expansion, their terms of degree ℓ > size are no
    /// larger than J_ℓ(size).
    pub fn for_power(dimension: usize, size: f64, tolerance: f64) -> impl Iterator<Item = Self> {
        let matters = |degree: usize| libm::jn(degree as i32 + 1, size) > SHARE * tolerance;
        let mut degree = size as usize + 1;
        while matters(degree) {
            degree += 1;
        }
        Self::exact_to(dimension, degree + DEGREE_OF_FACTORS)
    }
}

/// Directions and weights that integrate |F|² to full precision, for a scatterer whose diameter
/// times k is `size`. They depend on no tolerance, so that solves of any precision share them.
pub fn sphere_rule(dimension: usize, size: f64) -> (Vec<Vector>, Vec<f64>) {
    let around = azimuths(size);
    rings(&heights(dimension, around), around, around)
}

/// The number of directions in that rule.
pub fn sphere_rule_len(dimension: usize, size: f64) -> f64 {
    let around = azimuths(size) as f64;
    if dimension == 2 { around } else { around * around / 2.0 }
}

fn azimuths(size: f64) -> usize {
    4 * ((size + 10.0 * libm::cbrt(size)) as usize / 4 + 3)
}

/// The heights of the rings, with their weights.
fn heights(dimension: usize, around: usize) -> Vec<(f64, f64)> {
    if dimension == 2 { vec![(0.0, 1.0)] } else { gauss_legendre(around / 2) }
}

/// The first `count` of `around` azimuths on each ring, with their weights.
fn rings(heights: &[(f64, f64)], around: usize, count: usize) -> (Vec<Vector>, Vec<f64>) {
    let ring = |(z, weight): (f64, f64)| {
        let radius = (1.0 - z * z).sqrt();
        (0..count).map(move |i| {
            let (sin, cos) = libm::sincos(TAU * i as f64 / around as f64);
            (Vector::new(radius * cos, radius * sin, z), weight * TAU / around as f64)
        })
    };
    heights.iter().copied().flat_map(ring).unzip()
}
