//! Raises the order of a far-field operator until what it leaves out is small enough.

use super::grid::DirectionGrid;
use super::harmonics::HarmonicTransform;
use super::operator::FarFieldOperator;
use super::order::{LEAST_ERROR, PowerSpectrum, highest_order, order_bound};
use super::sampling::{Channel, Sampler, WaveSampling};
use crate::numerics::accuracy::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Vector, vector_from};

/// No relative error is aimed for that is below this share of the solver's tolerance.
const TOLERANCE_SHARE: f64 = 0.1;
/// The tail of one wave's spectrum may be this many times smaller than the mean of all waves'
/// tails.
const TRIAL_MARGIN: f64 = 1.5;
/// The trial wave's direction lies along no axis and in no mirror of any likely shape.
const TRIAL_DIRECTION: [f64; 3] = [0.731, 0.409, 0.547];

impl FarFieldOperator {
    /// The operator of the lowest order, from `least_order` on, that is within the accuracy, and
    /// its error. Rounding, or the limit on the order, may leave that error larger than the
    /// accuracy.
    pub fn within(
        sampler: &Sampler,
        accuracy: Accuracy,
        least_order: i32,
    ) -> Result<(Self, f64), Error> {
        let dimension = sampler.system.space().scatterer.dimension();
        let highest = highest_order(dimension, sampler.sampling.size)?.max(least_order);
        let least = (TOLERANCE_SHARE * sampler.problem.discretisation.tolerance).max(LEAST_ERROR);
        let allowed = |largest: f64| accuracy.allowed(largest).max(least * largest);

        // 1. One wave shows how far the harmonics reach.
        let (trial, largest) = trial_spectrum(sampler, dimension)?;
        let mut order = trial.order_for(allowed(largest) / TRIAL_MARGIN, least_order).min(highest);
        let mut waves_solved = 1;

        // 2. All the waves of that order confirm it, or ask for more.
        loop {
            let operator = Self::new(sampler, order)?;
            waves_solved += operator.waves_solved;
            let error = operator.spectrum.error(order).max(trial.error(order));
            let largest = operator.largest.max(largest);
            if error <= allowed(largest) || order == highest {
                return Ok((Self { waves_solved, largest, ..operator }, error));
            }
            order = operator.spectrum.order_for(allowed(largest), order + 1).min(highest);
        }
    }
}

/// The whole spectrum of one wave's far field, and its largest modulus.
fn trial_spectrum(sampler: &Sampler, dimension: usize) -> Result<(PowerSpectrum, f64), Error> {
    let WaveSampling { size, frame, helicities, .. } = &sampler.sampling;
    let tolerance = sampler.problem.discretisation.tolerance.max(LEAST_ERROR);
    let grid = DirectionGrid::new(frame, order_bound(*size, tolerance) + 1);
    let direction = vector_from(dimension, |axis| TRIAL_DIRECTION[axis]).normalize();
    let azimuthal = Vector::z().cross(&direction).normalize();
    let wave = Channel::new([azimuthal.cross(&direction), azimuthal, direction], helicities[0]);

    let mut spectrum = PowerSpectrum::new(dimension, grid.order);
    let response = sampler.responses(&[wave], &grid)?.remove(0);
    for (amplitudes, &helicity) in response.amplitudes.into_iter().zip(*helicities) {
        spectrum.add(1.0, &HarmonicTransform::new(&grid, helicity).apply(amplitudes));
    }
    Ok((spectrum, response.largest))
}
