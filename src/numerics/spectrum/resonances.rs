//! The poles of A(k)⁻¹ near a real wavenumber, from solves at real k alone, after Bruno, Santana and
//! Trefethen. On one mesh, A(k)⁻¹ f is meromorphic in k.
//!
//! A rational function also has false poles, which stand for all that it cannot resolve. So two are
//! fitted, for unrelated f. If they have the same poles throughout the disc, then those are true.

use num_complex::Complex64;

use super::rational::{Interpolant, Pole, nested_nodes};
use super::{SpectralValue, forecast, slices};
use crate::numerics::array::{scrambled, sort_by, zeros};
use crate::numerics::error::{Error, Stall};
use crate::numerics::operator::Product;
use crate::numerics::plan::FurtherSolves;
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::{GalerkinSystem, Space};

/// The most wavenumbers that are solved at. An interpolant has fewer poles.
pub const MOST_RESONANCES: usize = 100;
/// About how many are needed.
const USUAL_SAMPLES: usize = 30;
/// Of the solves. The noise in the samples decides how far below the axis a pole can be seen.
const TOLERANCE: f64 = 1e-12;
/// A solve that stops above this has stalled.
const LOOSEST_RESIDUAL: f64 = 1e-8;
/// A pole with a smaller share of the samples may only fit their noise.
const SIGNIFICANT: f64 = 1e-5;
/// No pole that has a larger share may hide at the bottom of the disc, where it is least seen.
const HIDDEN: f64 = 1e-3;
/// Once the fits are down to the noise, so many more samples may yet make them agree.
const MOST_RETRIES: usize = 10;
/// A mesh splits a multiple pole by less than this share of its estimated error.
const SPLITTING: f64 = 0.25;
/// The two fits must place each pole within this share of the disc's radius.
const AGREEMENT: f64 = 1e-3;

/// The distinct poles `within` a distance of the problem's wavenumber, by rising real part.
pub fn resonances(
    system: &GalerkinSystem,
    problem: &WaveProblem,
    within: f64,
) -> Result<Vec<SpectralValue>, Error> {
    let (space, centre) = (system.space(), problem.discretisation.wavenumber);
    let contrast = space.contrast_matrix(problem)?;
    let equation = system.equation(&contrast);
    // Noise has some of every mode, and G M takes out most of what is far finer than the waves.
    let smoothed = |x: &[Complex64]| {
        let mut y = zeros(x.len());
        equation.scatter_all(&mut [Product { x, y: &mut y }]);
        y
    };
    let right_sides =
        Vec::from_iter(scrambled(2 * equation.unknowns).chunks(equation.unknowns).map(smoothed));
    if right_sides[0].iter().all(|z| *z == Complex64::ZERO) {
        return Ok(Vec::new());
    }

    let mut fits = [Interpolant::default(), Interpolant::default()];
    let (mut sample, mut noise, mut retries) = (problem.clone(), TOLERANCE, 0);
    sample.discretisation.tolerance = TOLERANCE;
    for node in nested_nodes().take(MOST_RESONANCES) {
        sample.discretisation.wavenumber = centre + within * node;
        let system = GalerkinSystem::assemble(&space.retuned(&sample.discretisation)?)?;
        for (fit, iterate) in fits.iter_mut().zip(system.solve_for(&sample, &slices(&right_sides))?)
        {
            let (iterations, residual) = (iterate.iterations, iterate.residual);
            if residual.is_nan() || residual > LOOSEST_RESIDUAL {
                return Err(Error::Stalled(Stall { iterations, residual, tolerance: TOLERANCE }));
            }
            noise = noise.max(residual);
            fit.add(node, iterate.solution);
        }
        if fits[0].weights()?.1.max(fits[1].weights()?.1) > noise {
            continue;
        }
        let is_complete = fits[0].hidden_share(-Complex64::I)? < HIDDEN;
        if let Some(poles) = confirmed(fits[0].poles()?, &fits[1].poles()?).filter(|_| is_complete)
        {
            let with_error = |(pole, doubt): &(Pole, f64)| {
                let value = centre + within * pole.at;
                let shift = pole_shift(space, problem, value, &fits[0].residue(pole))?;
                Ok(SpectralValue { value, error: within * doubt + shift })
            };
            return poles.iter().map(with_error).collect::<Result<_, _>>().map(distinct_poles);
        }
        retries += 1;
        if retries == MOST_RETRIES {
            break;
        }
    }
    Err(Error::UnresolvedPoles { within })
}

/// How far the mesh has moved a pole. G M has the eigenvalue 1 there, which grows as k² does.
fn pole_shift(
    space: &Space,
    problem: &WaveProblem,
    pole: Complex64,
    mode: &[Complex64],
) -> Result<f64, Error> {
    let mut problem = problem.clone();
    problem.discretisation.wavenumber = pole.norm();
    let space = space.retuned(&problem.discretisation)?;
    let relative =
        space.mode_shift(&problem, &space.contrast_matrix(&problem)?, mode, Complex64::ONE);
    Ok(relative.max(TOLERANCE) * pole.norm())
}

/// The poles in the unit disc that both fits have, each with the distance between its two places. `None`
/// if either fit has another there.
fn confirmed(first: Vec<Pole>, second: &[Pole]) -> Option<Vec<(Pole, f64)>> {
    let distance = |pole: &Pole, others: &[Pole]| {
        let significant = others.iter().filter(|other| other.share > SIGNIFICANT);
        significant.map(|other| (other.at - pole.at).norm()).fold(1.0, f64::min)
    };
    // Two poles that are too close to tell apart leave a faint third one nearby.
    let is_explained = |pole: &Pole, others: &[Pole]| {
        let distance = distance(pole, others);
        pole.at.norm() > 1.0 || distance < AGREEMENT || pole.share * distance < SIGNIFICANT
    };
    let agree = first.iter().all(|pole| is_explained(pole, second))
        && second.iter().all(|pole| is_explained(pole, &first));
    let counts = |(pole, doubt): &(Pole, f64)| {
        pole.at.norm() <= 1.0 && pole.share > SIGNIFICANT && *doubt < AGREEMENT
    };
    let doubts = Vec::from_iter(first.iter().map(|pole| distance(pole, second)));
    let mut found = Vec::from_iter(first.into_iter().zip(doubts).filter(counts));
    sort_by(&mut found, |a, b| a.1.total_cmp(&b.1));
    // The two fits may both have that one, though neither places it well.
    let mut distinct: Vec<(Pole, f64)> = Vec::new();
    for (pole, doubt) in found {
        if distinct.iter().all(|(other, _)| (other.at - pole.at).norm() > 10.0 * doubt) {
            distinct.push((pole, doubt));
        }
    }
    agree.then_some(distinct)
}

/// By rising real part. A mesh may split a multiple pole, so those that close are one.
pub fn distinct_poles(mut poles: Vec<SpectralValue>) -> Vec<SpectralValue> {
    sort_by(&mut poles, |a, b| a.value.re.total_cmp(&b.value.re));
    let mut distinct: Vec<SpectralValue> = Vec::new();
    for pole in poles {
        let distance = |other: &SpectralValue| (other.value - pole.value).norm();
        match distinct
            .iter_mut()
            .find(|other| distance(other) <= SPLITTING * other.error.min(pole.error))
        {
            Some(same) => same.error = same.error.max(pole.error + distance(same)),
            None => distinct.push(pole),
        }
    }
    distinct
}

pub fn resonances_forecast(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
) -> Result<FurtherSolves, Error> {
    forecast(scatterer, problem, [2 * USUAL_SAMPLES, 2 * MOST_RESONANCES, 2])
}
