//! Where a search starts: the digits that are wanted, and the degree and the mesh that they take.

use std::f64::consts::TAU;

use super::regime::Regime;
use super::wanted::Accuracy;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Meshable;
use crate::numerics::integration::{Helmholtz, Monomials};
use crate::numerics::physics::Incident;
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;

/// Double precision holds no more digits than this.
const MOST_DIGITS: f64 = 16.0;
/// Added before rounding to a whole number, so that a rounding error cannot change the result.
pub const SLACK: f64 = 1e-9;
/// A voxel is a whole element. If it is smaller than this share of the element that the wave calls
/// for, degree 1 is enough.
const FINE_VOXEL: f64 = 0.1;

/// The number of digits that are wanted of the far field, in steps of a half.
///
/// A far field has the unit of the incident field times length^((n − 1)/2). An absolute accuracy is
/// divided by that unit, with the scatterer's diameter as the length.
pub fn digits(scatterer: &CheckedScatterer, problem: &WaveProblem, wanted: Accuracy) -> f64 {
    let diameter = scatterer.diameter();
    let is_in_plane = scatterer.dimension() == 2;
    let wavenumber = problem.discretisation.wavenumber;
    let phi = Helmholtz { dimension: scatterer.dimension(), wavenumber };
    let incident = match &problem.incident {
        Incident::PlaneWave(_) | Incident::GaussianBeam(_) | Incident::Function(_) => 1.0,
        Incident::Dipole(dipole) => {
            let strength = dipole.moment.iter().map(|it| it.norm()).fold(0.0, f64::hypot);
            strength * (1.0 + (wavenumber * diameter).powi(-2))
                / diameter.powi(scatterer.dimension() as i32 - 2)
        }
        Incident::PointSource(_) if is_in_plane => 1.0,
        Incident::PointSource(_) => diameter.recip(),
        Incident::Source(source) => match source.magnitude(phi, scatterer.domain()) {
            Ok(Some(field)) => field.size,
            // If the source cannot be integrated, the first solve will say so.
            Ok(None) | Err(_) => largest_sample(scatterer, &source.density) * diameter * diameter,
        },
    };
    let unit = match wanted {
        Accuracy::Absolute(_) if is_in_plane => incident * diameter.sqrt(),
        Accuracy::Absolute(_) => incident * diameter,
        Accuracy::Relative(_) => 1.0,
    };
    let digits = (2.0 * libm::log10(unit / wanted.value()) + SLACK).floor() / 2.0;
    digits.clamp(1.0, MOST_DIGITS)
}

fn largest_sample(scatterer: &CheckedScatterer, function: &Formula) -> f64 {
    const SAMPLES_ACROSS: f64 = 10.0;
    let points = scatterer.domain().solids.iter().flat_map(|solid| solid.samples(SAMPLES_ACROSS));
    let values = points.map(|point| function.evaluate(point.as_slice()).norm());
    values.filter(|value| value.is_finite()).fold(0.0, f64::max)
}

/// The degree that reaches these digits with the least work, according to the benchmarks' charts of
/// work against precision.
pub fn first_degree(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    regime: Regime,
    digits: f64,
) -> usize {
    let half = (digits / 2.0) as usize;
    let is_scalar = !problem.discretisation.waves.is_strongly_singular();
    let usual = match (regime, scatterer.dimension()) {
        (Regime::Grids, 2) => 3 + usize::from(digits >= 6.0),
        (Regime::Grids, _) => 2 + usize::from(is_scalar && digits >= 5.0),
        _ if !problem.discretisation.method.is_conforming() => 0,
        (Regime::Levels, 2) => (half + 1).clamp(2, 5),
        (Regime::Levels, _) => half.clamp(1, 3),
        (Regime::Edges, _) => 2,
        (Regime::Fractal, 2) => (half + 1).clamp(2, 4),
        (Regime::Fractal, _) => 1,
    };
    let has_fine_voxels = problem.discretisation.method.is_conforming()
        && !scatterer.domain().voxels().is_empty()
        && first_elements(scatterer, problem, regime, digits, usual) < FINE_VOXEL;
    if has_fine_voxels { 1 } else { usual }
}

/// The number of elements in the largest part, on the first mesh. Errors follow the theory only
/// once the mesh resolves the wave, and more digits take more unknowns per interior wavelength.
pub fn first_elements(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    regime: Regime,
    digits: f64,
    degree: usize,
) -> f64 {
    /// Even a scatterer far smaller than the wavelength gets this many, so that there is a coarser
    /// mesh to compare with.
    const FEWEST: f64 = 4.0;
    let dimension = scatterer.dimension();
    let volume = if problem.discretisation.method.is_conforming() {
        scatterer.blocks().map(|(_, volume)| volume).fold(0.0, f64::max)
    } else {
        scatterer.volume()
    };
    let per_wavelength = match regime {
        Regime::Levels | Regime::Grids => 2.0 + 1.5 * digits,
        Regime::Edges | Regime::Fractal => 1.5 + digits,
    };
    let per_length =
        per_wavelength * to_resolve(scatterer.interior_wavenumber(problem), problem) / TAU;
    let unknowns = volume * libm::pow(per_length, dimension as f64);
    // The parts of a crystal, or voxels, are already a mesh, so together they need only that many.
    let has_voxels = !scatterer.domain().voxels().is_empty();
    let is_shared =
        regime == Regime::Edges || (has_voxels && problem.discretisation.method.is_conforming());
    let sharing = if is_shared { scatterer.blocks().map(|(count, _)| count).sum() } else { 1 };
    (unknowns / Monomials::of(dimension).count(degree) as f64).max(FEWEST / sharing as f64)
}

/// The number of cells along the longest side of the first immersed grid. `diagonal` is that of the
/// cube about the grid.
pub fn first_cells(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    diagonal: f64,
    digits: f64,
    degree: usize,
) -> f64 {
    /// On fewer, no cell sees a boundary that is nearly flat.
    const FEWEST: f64 = 4.0;
    let dimension = scatterer.dimension();
    let side = diagonal / (dimension as f64).sqrt();
    let wavelengths = side * to_resolve(scatterer.resolved_wavenumber(problem), problem) / TAU;
    let per_wavelength = (4.0 + 1.5 * digits) / (degree + 1) as f64;
    (wavelengths * per_wavelength).max(FEWEST)
}

/// A scalar wave hardly enters an opaque body, so a mesh may be right long before it resolves the skin.
fn to_resolve(interior: f64, problem: &WaveProblem) -> f64 {
    let is_opaque = problem.contrasts.iter().all(|m| m.constant().is_some_and(|m| m.re < -1.0));
    let is_skin = is_opaque && !problem.discretisation.waves.is_strongly_singular();
    if is_skin { (interior * problem.discretisation.wavenumber).sqrt() } else { interior }
}
