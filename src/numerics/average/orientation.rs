//! The average over all orientations: how it is converged, and what can be read from it.

use num_complex::Complex64;

use super::correlation::angular_series;
use super::mueller::MuellerMatrix;
use super::operator::{FarFieldOperator, WAVES_TOGETHER};
use super::order::{LEAST_ERROR, LEAST_ORDER, highest_order, order_bound};
use super::sampling::{Sampler, Totals, WaveSampling};
use super::series::CosineSeries;
use crate::numerics::accuracy::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::observable::CrossSections;
use crate::numerics::plan::Estimate;
use crate::numerics::plan::FurtherSolves;
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

/// An asymmetry below this is rounding.
const LEAST_ASYMMETRY: f64 = 1e-14;

/// Means over all orientations, and for light in space over both polarisations. It is small, and
/// linear in what it averages.
#[derive(Clone, Debug, PartialEq)]
pub struct OrientationAverage {
    dimension: usize,
    wavenumber: f64,
    geometric_cross_section: f64,
    pub waves_solved: usize,
    truncation_error: f64,
    /// The root mean square of the errors that the mesh indicates for its waves.
    pub mesh_error: f64,
    totals: Totals,
    /// The mean of |F|², and for light in space the rest of the Mueller matrix over k², by rows.
    series: Vec<CosineSeries>,
}

impl OrientationAverage {
    /// Solves as many plane waves as `accuracy` needs. The problem's own incident field is ignored.
    pub fn new(
        system: &GalerkinSystem,
        problem: &WaveProblem,
        accuracy: Accuracy,
    ) -> Result<Self, Error> {
        let scatterer = &system.space().scatterer;
        let sampler = Sampler::new(system, problem)?;
        let (operator, truncation_error) =
            FarFieldOperator::within(&sampler, accuracy, LEAST_ORDER)?;
        Ok(Self {
            dimension: scatterer.dimension(),
            wavenumber: problem.discretisation.wavenumber,
            geometric_cross_section: scatterer.geometric_cross_section(problem),
            waves_solved: operator.waves_solved,
            truncation_error,
            mesh_error: operator.square_mesh_error.sqrt(),
            totals: operator.totals,
            series: angular_series(&operator),
        })
    }

    /// The likely cost, found without solving, for an error that is `relative` to the far field's
    /// largest modulus.
    pub fn forecast(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        relative: f64,
    ) -> Result<FurtherSolves, Error> {
        let sampling = WaveSampling::new(scatterer, problem);
        let highest = highest_order(scatterer.dimension(), sampling.size)?;
        let order = order_bound(sampling.size, relative.max(LEAST_ERROR)).min(highest);
        let (waves, operator) = FarFieldOperator::cost(&sampling, order);
        let many = Estimate::for_waves(scatterer, problem, sampling.expected_waves())?;
        let preconditioner = (many.memory - Estimate::new(scatterer, problem)?.memory).max(0.0);
        let batch = waves.min(WAVES_TOGETHER) as f64 * many.wave_memory;
        Ok(FurtherSolves { waves: waves + 1, memory: operator + preconditioner + batch })
    }

    /// The weighted sum of averages for one scatterer: an extrapolation, or a mean of polarisations.
    /// `None` if there are no terms.
    pub fn combined(terms: &[(f64, &Self)]) -> Option<Self> {
        let (_, first) = terms.first()?;
        let mut sum = Self {
            waves_solved: 0,
            truncation_error: 0.0,
            totals: Totals::default(),
            series: vec![CosineSeries::default(); first.series.len()],
            ..**first
        };
        for &(weight, term) in terms {
            sum.waves_solved += term.waves_solved;
            sum.truncation_error += weight.abs() * term.truncation_error;
            sum.totals.add(weight, &term.totals);
            sum.series.iter_mut().zip(&term.series).for_each(|(sum, term)| sum.add(weight, term));
        }
        Some(sum)
    }

    /// The error in the far field from cutting the harmonics at their order. The mesh's error is
    /// extra.
    pub fn truncation_error(&self) -> f64 {
        self.truncation_error
    }

    pub fn cross_sections(&self) -> CrossSections {
        let [power, ahead] = [0, 1].map(|n| self.series[0].moment(self.dimension, n));
        let Totals { scattering, absorption, extinction, .. } = self.totals;
        CrossSections {
            scattering,
            absorption,
            extinction,
            asymmetry: if ahead.abs() > LEAST_ASYMMETRY * power { ahead / power } else { 0.0 },
            geometric: self.geometric_cross_section,
        }
    }

    /// The mean square of the field's L² norm in the scatterer.
    pub fn mean_square_norm(&self) -> f64 {
        self.totals.square_norm
    }

    /// The mean of |F|² at these scattering angles.
    pub fn intensity(&self, degrees: &[f64]) -> Vec<f64> {
        // At a zero, rounding could leave either sign. Unlike `max`, `clamp` keeps a NaN.
        let at = |angle: &f64| self.series[0].at(angle.to_radians()).clamp(0.0, f64::INFINITY);
        degrees.iter().map(at).collect()
    }

    /// The mean Mueller matrix at these scattering angles. `None` but for light in space.
    pub fn mueller(&self, degrees: &[f64]) -> Option<Vec<MuellerMatrix>> {
        let rows: &[[CosineSeries; 4]; 4] = self.series.as_chunks().0.try_into().ok()?;
        let matrix = |angle: &f64| {
            let element =
                |series: &CosineSeries| self.wavenumber.powi(2) * series.at(angle.to_radians());
            rows.each_ref().map(|row| row.each_ref().map(element))
        };
        Some(degrees.iter().map(matrix).collect())
    }

    /// As the cache holds it. This form must stay readable. All is real, but for the mesh's error.
    pub fn to_numbers(&self) -> Vec<Complex64> {
        let Totals { scattering, absorption, extinction, square_norm } = self.totals;
        let counts = [self.dimension, self.waves_solved, self.series.len()].map(|n| n as f64);
        let sizes = [self.wavenumber, self.geometric_cross_section, self.truncation_error];
        let totals = [scattering, absorption, extinction, square_norm];
        let series = self.series.iter().flat_map(|series| &series.0);
        let reals = counts.iter().chain(&sizes).chain(&totals).chain(series);
        let mut numbers = Vec::from_iter(reals.map(Complex64::from));
        numbers[0].im = self.mesh_error;
        numbers
    }

    pub fn from_numbers(numbers: &[Complex64]) -> Option<Self> {
        let mesh_error = numbers.first()?.im;
        let numbers: Vec<f64> = numbers.iter().map(|number| number.re).collect();
        let (counts, rest) = numbers.split_first_chunk()?;
        let [dimension, waves_solved, series] = counts.map(|count| count as usize);
        let (&[wavenumber, geometric_cross_section, truncation_error], rest) =
            rest.split_first_chunk()?;
        let (&[scattering, absorption, extinction, square_norm], rest) =
            rest.split_first_chunk()?;
        let terms =
            rest.len().checked_div(series).filter(|&n| n > 0 && n * series == rest.len())?;
        Some(Self {
            dimension,
            wavenumber,
            geometric_cross_section,
            waves_solved,
            truncation_error,
            mesh_error,
            totals: Totals { scattering, absorption, extinction, square_norm },
            series: rest.chunks(terms).map(|terms| CosineSeries(terms.to_vec())).collect(),
        })
    }
}
