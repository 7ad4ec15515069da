//! A probe for resonances that the incident wave hardly excites.
//!
//! A mesh shifts the frequency of each resonance a little. A sharp resonance may then be invisible
//! on two meshes, which agree, and yet dominate the exact solution. It is sharp because it couples
//! weakly to waves of the exterior wavenumber. The probe is a wave of the *interior* wavenumber,
//! which excites it fully. The response to the probe is inversely proportional to the distance from
//! the resonance, so it keeps changing until the mesh has put the resonance in its place.

use num_complex::Complex64;

use crate::numerics::array::norm;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Vector, vector_from};
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Contrast, Incident, PlaneWave};
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

/// Below this index a tile leaks so much that every resonance shows in the far field.
const TRAPPING_INDEX: f64 = 1.9;
/// A density this many times higher or lower than outside traps sound as well.
const TRAPPING_DENSITY: f64 = 3.6;
/// The probe's wavenumber is at least this many times the exterior one, or it would be a free wave.
const LEAST_MISMATCH: f64 = 1.3;
/// The probe's direction lies on no axis or mirror of any tile, so it excites modes of every
/// symmetry.
const OBLIQUE: [f64; 3] = [0.83, 0.31, 0.57];

/// The probe's incident field, if the problem may have a sharp resonance.
pub fn probe(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Option<Incident> {
    let discretisation = &problem.discretisation;
    let index = scatterer.interior_wavenumber(problem) / discretisation.wavenumber;
    // Where Re(1 + m) < 0 no wave travels inside, though one may be trapped between several parts.
    let is_opaque = matches!(problem.contrasts[..], [Contrast::Constant(m)] if m.re < -1.0);
    let mut parts = scatterer.domain().solids.iter().zip(&problem.densities);
    let is_dense_or_light = parts.any(|(part, density)| {
        let points = density.extremes().into_iter().chain([part.centre()]);
        let mut values = points.map(|point| density.at(&point).re);
        values.any(|density| density.max(density.recip()) >= TRAPPING_DENSITY)
    });
    if is_opaque || (index < TRAPPING_INDEX && !is_dense_or_light) {
        return None;
    }
    let dimension = scatterer.dimension();
    let along = vector_from(dimension, |axis| OBLIQUE[axis]).normalize();
    let across = along.cross(&Vector::new(1.0, -2.0, 3.0)).normalize();
    let needs_polarisation = discretisation.waves.is_transverse() && dimension == 3;
    Some(Incident::PlaneWave(PlaneWave {
        // A direction longer than 1 gives a shorter wave.
        direction: (index.max(LEAST_MISMATCH) * along).into(),
        polarisation: needs_polarisation.then(|| across.map(Complex64::from).into()),
    }))
}

/// The root mean square of the solution for the probe, which has an amplitude of about 1.
pub fn response(
    solved: &SolvedProblem,
    probe: &Incident,
    system: &GalerkinSystem,
) -> Result<f64, Error> {
    let problem = WaveProblem { incident: probe.clone(), ..solved.problem.clone() };
    let solution = system.solve(&problem, &|_, _| ())?;
    Ok(norm(&solution.coefficients) / solved.space.scatterer.volume().sqrt())
}
