//! The functions of a coarse space: on each node, the few combinations of polynomials that best
//! follow waves.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, SymmetricEigen};

use crate::numerics::array::sorted_indices;
use crate::numerics::geometry::{Shape, Vector};
use crate::numerics::integration::{Band, Integrators, Pieces};
use crate::numerics::tuning::steps;

/// A polynomial that keeps less than this of its square norm on the fine mesh is left out.
const LEAST_KEPT: f64 = 0.02;
/// The weights of waves of the exterior and of the interior wavenumber, and of those of all other
/// wavenumbers together, in the choice of principal components. They are tuned.
const RESONANT_WEIGHTS: [f64; 2] = [0.5, 1.0];
const BACKGROUND_WEIGHT: f64 = 0.03;
/// The golden ratio's part of a turn, which spreads a spiral evenly.
const GOLDEN_TURN: f64 = 0.618_034;

/// `share` of the functions that follow the waves on a ball whose radius times their wavenumber is
/// `phase`.
pub fn functions_needed(dimension: usize, phase: f64, share: f64) -> usize {
    let coefficients = steps::COARSE_FUNCTIONS[dimension - 2].iter();
    let count = coefficients.rfold(0.0, |sum, coefficient| coefficient + phase * sum);
    (share * count) as usize
}

/// Of the ball that a shape is taken for.
pub fn radius(integrators: &Integrators, shape: &Shape) -> f64 {
    shape.radius * integrators[shape.tile].effective_radius()
}

/// By rows, the orthonormal combinations of a node's polynomials that best follow a band's waves.
pub fn principal_waves(
    band: Band,
    share: f64,
    resonances: [f64; 2],
    pieces: &Pieces,
    shape: &Shape,
) -> DMatrix<f64> {
    let piece = pieces.of_shape(shape);
    let dimension = pieces.monomials().dimension();
    let radius = radius(&pieces.integrators, shape);
    let orthonormal = leading(pieces.gram(piece), usize::MAX, |value| {
        (value > LEAST_KEPT).then(|| value.sqrt().recip())
    });
    // The principal components of plane waves, with most weight on those that resonate.
    let background = (1..=6)
        .map(|i| 0.25 * f64::from(i))
        .map(|part| (part * band.wavenumber, BACKGROUND_WEIGHT * part / (1.0 + part.powi(8))));
    let resonant = resonances.map(|k| k.min(band.wavenumber));
    let mut waves = Vec::new();
    for (k, weight) in background.chain(resonant.into_iter().zip(RESONANT_WEIGHTS)) {
        for direction in half_sphere(dimension, band.degree(radius) + 2) {
            let means = pieces.plane_wave_means(piece, &(k * direction));
            waves.extend(means.iter().map(|mean| weight.sqrt() * mean.re));
            waves.extend(means.iter().map(|mean| weight.sqrt() * mean.im));
        }
    }
    let count = pieces[piece].functions;
    let waves = &orthonormal * DMatrix::from_vec(count, waves.len() / count, waves);
    let wanted = functions_needed(dimension, band.wavenumber * radius, share);
    leading(&waves * waves.transpose(), wanted, |_| Some(1.0)) * orthonormal
}

/// By rows, at most `count` eigenvectors, the largest eigenvalues' first, each times its `scale`.
fn leading(matrix: DMatrix<f64>, count: usize, scale: fn(f64) -> Option<f64>) -> DMatrix<f64> {
    let SymmetricEigen { eigenvalues: values, eigenvectors: vectors } = matrix.symmetric_eigen();
    let order = sorted_indices(values.len(), &|a, b| values[b].total_cmp(&values[a]));
    let scales: Vec<f64> = order.iter().map_while(|&i| scale(values[i])).take(count).collect();
    DMatrix::from_fn(scales.len(), values.len(), |i, j| scales[i] * vectors[(j, order[i])])
}

/// Evenly spread directions, enough to tell apart harmonics of this degree. No two are opposite.
fn half_sphere(dimension: usize, degree: usize) -> impl Iterator<Item = Vector> {
    let count = degree.pow(dimension as u32 - 1);
    (0..count).map(move |i| {
        let part = (i as f64 + 0.5) / count as f64;
        let (z, angle) =
            if dimension == 2 { (0.0, PI * part) } else { (part, TAU * GOLDEN_TURN * i as f64) };
        let across = (1.0 - z * z).sqrt();
        Vector::new(across * angle.cos(), across * angle.sin(), z)
    })
}
