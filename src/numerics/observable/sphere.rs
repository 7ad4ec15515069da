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

/// The second half of the directions are the opposites of the first, in the same order.
pub struct SphereRule {
    pub directions: Vec<Vector>,
    pub weights: Vec<f64>,
}

impl SphereRule {
    /// The rule that is exact for polynomials up to this degree.
    pub fn exact_to(dimension: usize, degree: usize) -> Self {
        let around = (degree + 1).next_multiple_of(2);
        let (half, weights) = rings(dimension, around, around / 2);
        let opposites = half.iter().map(|direction| -direction);
        Self {
            directions: half.iter().copied().chain(opposites).collect(),
            weights: weights.repeat(2),
        }
    }

    /// The rule for |F|², where `size` is k times the scatterer's diameter. |F|² is a sum of waves
    /// e^{ik x̂·(y − y′)}. By the Jacobi–Anger expansion, their terms of degree ℓ > size are no
    /// larger than J_ℓ(size).
    pub fn for_power(dimension: usize, size: f64, tolerance: f64) -> Self {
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
    let around = 4 * ((size + 10.0 * libm::cbrt(size)) as usize / 4 + 3);
    rings(dimension, around, around)
}

/// The first `count` of `around` azimuths on each ring, with their weights.
fn rings(dimension: usize, around: usize, count: usize) -> (Vec<Vector>, Vec<f64>) {
    let heights = if dimension == 2 { vec![(0.0, 1.0)] } else { gauss_legendre(around / 2) };
    let ring = |(z, weight): (f64, f64)| {
        let radius = (1.0 - z * z).sqrt();
        (0..count).map(move |i| {
            let (sin, cos) = libm::sincos(TAU * i as f64 / around as f64);
            (Vector::new(radius * cos, radius * sin, z), weight * TAU / around as f64)
        })
    };
    heights.into_iter().flat_map(ring).unzip()
}
