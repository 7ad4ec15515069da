//! Expands a function of direction, given on a grid, in orthonormal harmonics.
//!
//! In the plane they are e^{imφ}, of degree |m|. In space they are √(2l + 1) dˡₘₛ(θ) e^{imφ}, of
//! degree l, for the component of helicity s: 0 for a scalar, and ±1 for light. Either way, the
//! harmonics of lower degree come first.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::algorithm::{BluesteinsAlgorithm, Radix4};
use rustfft::{Fft, FftDirection, Length};

use super::grid::DirectionGrid;
use super::wigner::Wigner;

/// The degree and the m of each harmonic up to `order`.
pub fn harmonics(dimension: usize, order: i32) -> impl Iterator<Item = (i32, i32)> {
    let step = move |l: i32| if dimension == 2 { (2 * l).max(1) as usize } else { 1 };
    (0..=order).flat_map(move |l| (-l..=l).step_by(step(l)).map(move |m| (l, m)))
}

/// The place of e^{imφ} among the [`harmonics`] of the plane.
pub fn place_in_plane(m: i32) -> usize {
    2 * m.unsigned_abs() as usize - usize::from(m < 0)
}

/// The m of each harmonic up to `order`, and its value at the azimuth 0 and this `polar` angle.
pub fn on_meridian(dimension: usize, order: i32, helicity: i32, polar: f64) -> Vec<(f64, f64)> {
    let turn = (dimension == 3).then(|| Wigner::new(order, 1, polar));
    let value = |l, m| turn.as_ref().map_or(1.0, |turn| turn.normalised(l, m, helicity));
    harmonics(dimension, order).map(|(l, m)| (f64::from(m), value(l, m))).collect()
}

/// The transform of one helicity on one grid: an FFT around each ring, then a sum over the rings.
pub struct HarmonicTransform {
    /// Bluestein's serves rings of any length. RustFFT's planner would choose as well, but it
    /// brings all its other algorithms into the build.
    fft: BluesteinsAlgorithm<f64>,
    /// For each harmonic, its place in a ring's FFT.
    frequencies: Vec<usize>,
    /// For each ring, each harmonic's conjugate at the ring's first node, times the weight.
    factors: Vec<Vec<Complex64>>,
}

impl HarmonicTransform {
    pub fn new(grid: &DirectionGrid, helicity: i32) -> Self {
        let list = harmonics(grid.dimension(), grid.order);
        let factors = grid.rings.iter().map(|ring| {
            let values = on_meridian(grid.dimension(), grid.order, helicity, ring.height.acos());
            let phase = |m: f64| Complex64::cis(-PI * m / grid.around as f64);
            values.into_iter().map(|(m, value)| ring.weight * value * phase(m)).collect()
        });
        let padded = Radix4::new((2 * grid.around).next_power_of_two(), FftDirection::Forward);
        Self {
            factors: factors.collect(),
            fft: BluesteinsAlgorithm::new(grid.around, Arc::new(padded)),
            frequencies: list.map(|(_, m)| m.rem_euclid(grid.around as i32) as usize).collect(),
        }
    }

    /// The coefficients of the function with these values at the nodes.
    pub fn apply(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        self.fft.process(&mut values);
        let mut coefficients = vec![Complex64::ZERO; self.frequencies.len()];
        for (ring, factors) in values.chunks(self.fft.len()).zip(&self.factors) {
            let terms = factors.iter().zip(&self.frequencies).map(|(factor, &i)| factor * ring[i]);
            coefficients.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        coefficients
    }
}
