//! Expands a function of direction, given on a grid, in orthonormal harmonics.
//!
//! In the plane they are e^{imφ}, of degree |m|. In space they are √(2l + 1) dˡₘₛ(θ) e^{imφ}, of
//! degree l, for the component of helicity s: 0 for a scalar, and ±1 for light. Either way, the
//! harmonics of lower degree come first.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::grid::DirectionGrid;
use super::wigner::Wigner;

/// The degree and the m of each harmonic up to `order`.
pub fn harmonics(dimension: usize, order: i32) -> impl Iterator<Item = (i32, i32)> + Clone {
    let step = move |l: i32| if dimension == 2 { (2 * l).max(1) as usize } else { 1 };
    (0..=order).flat_map(move |l| (-l..=l).step_by(step(l)).map(move |m| (l, m)))
}

/// The transform of one helicity on one grid: an FFT around each ring, then a sum over the rings.
pub struct HarmonicTransform {
    fft: Arc<dyn Fft<f64>>,
    /// For each harmonic, its place in a ring's FFT.
    frequencies: Vec<usize>,
    /// For each ring, each harmonic's conjugate at the ring's first node, times the weight.
    factors: Vec<Vec<Complex64>>,
}

impl HarmonicTransform {
    pub fn new(grid: &DirectionGrid, helicity: i32) -> Self {
        let list = harmonics(grid.dimension(), grid.order);
        let factors = grid.rings.iter().map(|ring| {
            let turn =
                (grid.dimension() == 3).then(|| Wigner::new(grid.order, 1, ring.height.acos()));
            let factor = |(l, m): (i32, i32)| {
                let polar = turn.as_ref().map_or(1.0, |turn| turn.normalised(l, m, helicity));
                let phase = -PI * f64::from(m) / grid.around as f64;
                ring.weight * polar * Complex64::cis(phase)
            };
            list.clone().map(factor).collect()
        });
        Self {
            factors: factors.collect(),
            fft: FftPlanner::new().plan_fft_forward(grid.around),
            frequencies: list.map(|(_, m)| m.rem_euclid(grid.around as i32) as usize).collect(),
        }
    }

    /// The coefficients of the function with these values at the nodes.
    pub fn apply(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        self.fft.process(&mut values);
        let mut coefficients = vec![Complex64::ZERO; self.frequencies.len()];
        for (ring, factors) in values.chunks(self.fft.len()).zip(&self.factors) {
            for ((sum, &frequency), factor) in
                coefficients.iter_mut().zip(&self.frequencies).zip(factors)
            {
                *sum += factor * ring[frequency];
            }
        }
        coefficients
    }
}
