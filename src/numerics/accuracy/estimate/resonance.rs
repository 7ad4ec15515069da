//! A probe for resonances that the incident wave hardly excites.
//!
//! A mesh shifts the frequency of each resonance a little. A sharp resonance may then be invisible
//! on two meshes, which agree, and yet dominate the exact solution. It is sharp because it couples
//! weakly to waves of the exterior wavenumber. The probe is a wave of the *interior* wavenumber,
//! which excites it fully. The response to the probe is inversely proportional to the distance from
//! the resonance, and its remainder tells how far the mesh has shifted that.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::remainder::{Remainders, wave_ratio};
use crate::numerics::array::norm;
use crate::numerics::error::Error;
use crate::numerics::formula::modulus;
use crate::numerics::geometry::{Vector, vector_from};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Contrast, Incident, Medium, PlaneWave};
use crate::numerics::problem::WaveProblem;
use crate::numerics::problem::media::samples_of;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

/// No body has a mode whose wavenumber times the body's radius is less.
const LOWEST_MODE: f64 = 1.5;
/// A resonance shows in the solution itself unless the mesh can shift it by this share of its width.
const VISIBLE_SHIFT: f64 = 0.3;
/// The probe's wavenumber is at least this many times the exterior one, or it would be a free wave.
const LEAST_MISMATCH: f64 = 1.3;
/// The probe's direction lies on no axis or mirror of any tile, so it excites modes of every
/// symmetry.
const OBLIQUE: [f64; 3] = [0.83, 0.31, 0.57];
/// The residual of the probe's solve, as a share of what one mode has of the probe.
const RESIDUAL_SHARE: f64 = 0.2;

/// All are 0 if no probe was needed.
#[derive(Default)]
pub struct Resonance {
    /// The root mean square of the solution for the probe, which has an amplitude of about 1.
    pub response: f64,
    /// How far the mesh may have moved the nearest resonance, over half its distance.
    pub detuning: f64,
    /// The relative error that this makes in the square of the field.
    pub magnified: f64,
}

/// The parts of one index, which may hold a mode together.
#[derive(Clone, Copy)]
struct Trap {
    index: f64,
    /// The wavenumber inside, times the radius.
    order: f64,
    volume: f64,
    /// The highest Q of any mode.
    quality: f64,
}

impl Trap {
    /// No mode lasts longer than a wave that runs round the inside of a ball. That leaks out by
    /// tunnelling, so a large ball traps it at any index.
    fn of(scatterer: &CheckedScatterer, problem: &WaveProblem, parts: &[usize]) -> Self {
        let (solids, wavenumber) = (&scatterer.domain().solids, problem.discretisation.wavenumber);
        let centre =
            parts.iter().map(|&part| solids[part].centre()).sum::<Vector>() / parts.len() as f64;
        let reach = |&part: &usize| (solids[part].centre() - centre).norm() + solids[part].radius();
        let radius = parts.iter().map(reach).fold(0.0, f64::max).min(scatterer.diameter() / 2.0);
        let media = Vec::from_iter(
            parts.iter().flat_map(|&part| samples_of(scatterer.domain(), problem, part)),
        );
        let largest = |of: &dyn Fn(&Medium) -> f64| {
            media.iter().map(of).filter(|it| it.is_finite()).fold(1.0, f64::max)
        };
        let index = largest(&|medium| modulus(1.0 + medium.contrast)).sqrt();
        let order = index * wavenumber * radius;
        let barrier = 2.0 * order * (libm::acosh(index) - (1.0 - index.powi(-2)).sqrt());
        // A density that is far from that outside reflects sound as well.
        let mismatch = largest(&|medium| medium.density.max(medium.density.recip()));
        let by_absorption =
            largest(&|medium| modulus(1.0 + medium.contrast) / medium.contrast.im.max(1e-30));
        let volume = parts.iter().map(|&part| scatterer.domain().measures()[part].0).sum();
        Self {
            index,
            order,
            volume,
            quality: (order * mismatch * libm::exp(barrier)).min(by_absorption),
        }
    }

    fn best(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Option<Self> {
        // Where Re(1 + m) < 0 no wave travels inside, though one may be trapped between several parts.
        if matches!(problem.contrasts[..], [Contrast::Constant(m)] if m.re < -1.0) {
            return None;
        }
        // Indices within a tenth of each other count as one.
        let mut classes: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for part in 0..problem.contrasts.len() {
            let index = Self::of(scatterer, problem, &[part]).index;
            classes.entry((10.0 * libm::log(index)) as u32).or_default().push(part);
        }
        let traps = classes.values().map(|parts| Self::of(scatterer, problem, parts));
        traps.filter(|trap| trap.order > LOWEST_MODE).max_by(|a, b| a.quality.total_cmp(&b.quality))
    }
}

/// Whether the estimate may need the system, to probe it.
pub fn may_trap(scatterer: &CheckedScatterer, problem: &WaveProblem) -> bool {
    Trap::best(scatterer, problem).is_some()
}

/// `own_shift` is the relative size of the solution's remainder. That is also the relative shift of an
/// eigenvalue whose mode is like it.
pub fn probe<'s>(
    solved: &SolvedProblem,
    contrast: &ContrastMatrix,
    own_shift: f64,
    system: &dyn Fn() -> Result<&'s GalerkinSystem, Error>,
) -> Result<Resonance, Error> {
    let SolvedProblem { space, problem, .. } = *solved;
    let (scatterer, discretisation) = (&space.scatterer, &problem.discretisation);
    let Some(Trap { index, order, volume, quality }) = Trap::best(scatterer, problem) else {
        return Ok(Resonance::default());
    };
    let (dimension, interior) = (scatterer.dimension(), index * discretisation.wavenumber);
    let spread = (interior * space.mesh.width()).powi(2) / (12 * dimension) as f64;
    let of_wave: f64 =
        (1..=discretisation.degree + 1).map(|degree| wave_ratio(spread, degree)).product();
    let is_plane_wave = problem.incident.plane_wave().is_some();
    if is_plane_wave && quality * own_shift.max(of_wave) < VISIBLE_SHIFT {
        return Ok(Resonance::default());
    }

    let along = vector_from(dimension, |axis| OBLIQUE[axis]).normalize();
    let across = along.cross(&Vector::new(1.0, -2.0, 3.0)).normalize();
    let needs_polarisation = discretisation.waves.is_transverse() && dimension == 3;
    let incident = Incident::PlaneWave(PlaneWave {
        // A direction longer than 1 gives a shorter wave.
        direction: (index.max(LEAST_MISMATCH) * along).into(),
        polarisation: needs_polarisation.then(|| across.map(Complex64::from).into()),
    });
    let problem = &WaveProblem { incident, ..problem.clone() };
    // The amplitude that the probe has in one mode, of the many that it excites.
    let share = (3.0 * order).sqrt().recip();
    let [response, shift] = system()?.probe(problem, RESIDUAL_SHARE * share, &|solution| {
        let response = norm(&solution.coefficients) / volume.max(f64::MIN_POSITIVE).sqrt();
        [
            response,
            Remainders::new(&SolvedProblem { space, problem, solution }, contrast)
                .sums()
                .relative(),
        ]
    })?;
    let nearness = (response / share).min(quality);
    // Away from any resonance the response grows only with the phase that a wave loses inside.
    let usual = 2.0 + 2.0 * order * (1.0 - index.recip());
    let dominance = response.powi(2) / (response.powi(2) + usual * usual);
    Ok(Resonance {
        response,
        detuning: 2.0 * shift * nearness,
        magnified: 2.0 * shift * nearness * dominance,
    })
}
