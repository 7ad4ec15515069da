//! What a problem's materials amount to, found from a sample of their values.
//!
//! Meshes are chosen by these numbers, so they must not depend on the system's own library.

use num_complex::Complex64;

use super::WaveProblem;
use crate::numerics::domain::Domain;
use crate::numerics::formula::modulus;
use crate::numerics::geometry::Vector;
use crate::numerics::physics::{Contrast, Medium};

/// A smaller |1 + C| than this is planned for like this one.
const NEAR_ZERO: f64 = 1e-4;
/// The samples across a part whose m varies, in the plane and in space, for its largest index.
const SAMPLES_ACROSS: [f64; 2] = [20.0, 6.0];

/// The materials at a sample of points, or at one in each part whose material is constant.
fn samples(domain: &Domain, problem: &WaveProblem) -> Vec<Medium> {
    (0..domain.solids.len()).flat_map(|part| samples_of(domain, problem, part)).collect()
}

pub fn samples_of(domain: &Domain, problem: &WaveProblem, part: usize) -> Vec<Medium> {
    let is_constant = problem.properties(part).all(|property| property.constant().is_some());
    let across = if is_constant { 1.0 } else { SAMPLES_ACROSS[domain.dimension - 2] };
    let mut points = domain.solids[part].samples(across);
    points.extend(problem.properties(part).flat_map(Contrast::extremes));
    unchecked_media(problem, part, &points)
}

/// A part's material at points where it need not make sense.
pub fn unchecked_media(problem: &WaveProblem, part: usize, points: &[Vector]) -> Vec<Medium> {
    let densities =
        problem.densities.get(part).map_or(Vec::new(), |density| density.at_all(points));
    let densities = densities.into_iter().map(|density| density.re).chain(std::iter::repeat(1.0));
    let values = problem.contrasts[part].at_all(points).into_iter().zip(densities);
    values.map(|(contrast, density)| Medium { contrast, density }).collect()
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| value.is_finite()).fold(1.0, f64::max)
}

/// k max(1, √|1 + m|), over a sample of points if m varies.
pub fn interior_wavenumber(domain: &Domain, problem: &WaveProblem) -> f64 {
    let media = samples(domain, problem).into_iter();
    let square = largest(media.map(|medium| modulus(1.0 + medium.contrast)));
    problem.discretisation.wavenumber * square.sqrt()
}

/// The same, as the mesh's largest elements must resolve it. A part's wavenumber counts for half with
/// each nested grid that it has.
pub fn resolved_wavenumber(domain: &Domain, problem: &WaveProblem) -> f64 {
    let small_parts = problem.discretisation.method.small_parts(domain);
    let squares = (0..domain.solids.len()).flat_map(|part| {
        let depth =
            small_parts.iter().find(|small| small.part == part).map_or(0, |small| small.depth);
        let square =
            move |medium: Medium| libm::scalbn(modulus(1.0 + medium.contrast), -2 * depth as i32);
        samples_of(domain, problem, part).into_iter().map(square)
    });
    problem.discretisation.wavenumber * largest(squares).sqrt()
}

/// The mean of the parts' interior wavenumbers, by their volumes. A thin coat hardly delays a wave.
pub fn mean_wavenumber(domain: &Domain, problem: &WaveProblem) -> f64 {
    let volumes = || domain.measures().iter().map(|&(volume, _)| volume);
    let index = |part| {
        largest(samples_of(domain, problem, part).iter().map(|it| modulus(1.0 + it.contrast)))
            .sqrt()
    };
    let sum: f64 = volumes().enumerate().map(|(part, volume)| volume * index(part)).sum();
    problem.discretisation.wavenumber * sum / volumes().sum::<f64>()
}

/// The ratio of the largest to the least of 1 and the |1 + C| of the field's vector, if it has one.
pub fn contrast_spread(domain: &Domain, problem: &WaveProblem) -> f64 {
    let physics = problem.discretisation.waves.physics();
    let components = physics.components(domain.dimension);
    if components.vector == 0 {
        return 1.0;
    }
    let media = samples(domain, problem);
    let values = || media.iter().map(|&medium| 1.0 + physics.contrast(components.scalars, medium));
    // A cut cell holds every mixture of its material with the outside, and a metal's pass near 0.
    let least = |value: Complex64| {
        let is_mixed = value.re < 0.0 && problem.discretisation.method.has_coverage();
        if is_mixed { (value.im / modulus(value - 1.0)).max(NEAR_ZERO) } else { modulus(value) }
    };
    largest(values().map(modulus)) * largest(values().map(|value| least(value).recip()))
}

/// What an error in G is magnified by: the largest |C|, over a sample of points if it varies. A vector
/// field has modes on which k²G is −1, and for them it is |C/(1 + C)|.
pub fn contrast_strength(domain: &Domain, problem: &WaveProblem) -> f64 {
    let physics = problem.discretisation.waves.physics();
    let components = physics.components(domain.dimension);
    let entry = move |component: usize, medium| {
        let contrast = physics.contrast(component, medium);
        let is_vector = component >= components.scalars;
        let least = if is_vector { modulus(1.0 + contrast).clamp(NEAR_ZERO, 1.0) } else { 1.0 };
        modulus(contrast) / least
    };
    let entries = |medium| (0..components.count()).map(move |component| entry(component, medium));
    let entries = samples(domain, problem).into_iter().flat_map(entries);
    entries.filter(|entry| entry.is_finite()).fold(0.0, f64::max)
}
