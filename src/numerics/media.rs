//! A problem's materials on a mesh: the matrix M of multiplication by k²C.

use num_complex::Complex64;

use super::domain::Domain;
use super::error::Error;
use super::geometry::{Node, Vector};
use super::integration::{ElementRule, Projector};
use super::linear::ContrastMatrix;
use super::physics::{Contrast, Medium};
use super::problem::Problem;

/// A negative Im m below this part of Re m is rounding in a formula, not gain.
const ROUNDING: f64 = 1e-14;
/// A smaller |1 + C| than this is planned for like this one.
const NEAR_ZERO: f64 = 1e-4;
/// The samples across a part whose m varies, in the plane and in space, for its largest index.
const SAMPLES_ACROSS: [f64; 2] = [20.0, 6.0];

fn medium_at(problem: &Problem, part: usize, point: &Vector) -> Result<Medium, Error> {
    let density = problem.densities.get(part).map(|density| density.at(point));
    checked_medium(problem.contrasts[part].at(point), density, point)
}

/// The materials of some parts, each at some nodes of the matrix.
pub fn media_at(
    problem: &Problem,
    wanted: &[(usize, Vec<Vector>)],
) -> Result<Vec<Vec<Medium>>, Error> {
    let [contrasts, densities] = [&problem.contrasts, &problem.densities].map(|properties| {
        let own = wanted.iter().filter_map(|(part, nodes)| Some((properties.get(*part)?, nodes)));
        Contrast::gather(&own.collect::<Vec<_>>(), Contrast::at_nodes)
    });
    let media = |(index, (_, nodes)): (usize, &(usize, Vec<Vector>))| {
        let medium = |(node, point): (usize, &Vector)| {
            checked_medium(contrasts[index][node], densities.get(index).map(|own| own[node]), point)
        };
        nodes.iter().enumerate().map(medium).collect()
    };
    wanted.iter().enumerate().map(media).collect()
}

/// Refuses a material that is not finite, or that amplifies.
fn checked_medium(
    contrast: Complex64,
    density: Option<Complex64>,
    point: &Vector,
) -> Result<Medium, Error> {
    let at = (*point).into();
    let density = density.unwrap_or(Complex64::ONE);
    if !contrast.is_finite() {
        Err(Error::NotFinite { name: "m", at })
    } else if contrast.im < -ROUNDING * contrast.re.abs() {
        Err(Error::Gain { value: contrast, at })
    } else if !(density.is_finite()
        && density.re > 0.0
        && density.im.abs() <= ROUNDING * density.re)
    {
        Err(Error::BadDensity { value: density, at })
    } else {
        Ok(Medium { contrast, density: density.re })
    }
}

/// The materials at a sample of points, or at one in each part whose material is constant.
fn samples(domain: &Domain, problem: &Problem) -> Vec<Medium> {
    let mut media = Vec::new();
    for (index, (solid, contrast)) in domain.solids.iter().zip(&problem.contrasts).enumerate() {
        let density = problem.densities.get(index);
        let is_constant = density.into_iter().chain([contrast]).all(|own| own.constant().is_some());
        let across = if is_constant { 1.0 } else { SAMPLES_ACROSS[domain.dimension - 2] };
        let mut points = solid.samples(across);
        points.extend(density.into_iter().chain([contrast]).flat_map(Contrast::extremes));
        media.extend(unchecked_media(problem, index, &points));
    }
    media
}

/// A part's material at points where it need not make sense.
pub fn unchecked_media(problem: &Problem, part: usize, points: &[Vector]) -> Vec<Medium> {
    let densities = problem.densities.get(part).map_or(Vec::new(), |own| own.at_all(points));
    let densities = densities.into_iter().map(|density| density.re).chain(std::iter::repeat(1.0));
    let values = problem.contrasts[part].at_all(points).into_iter().zip(densities);
    values.map(|(contrast, density)| Medium { contrast, density }).collect()
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| value.is_finite()).fold(1.0, f64::max)
}

/// k max(1, √|1 + m|), over a sample of points if m varies.
pub fn interior_wavenumber(domain: &Domain, problem: &Problem) -> f64 {
    let media = samples(domain, problem).into_iter();
    let square = largest(media.map(|medium| modulus(1.0 + medium.contrast)));
    problem.discretisation.wavenumber * square.sqrt()
}

/// The ratio of the largest to the least of 1 and the |1 + C| of the field's vector, if it has one.
pub fn contrast_spread(domain: &Domain, problem: &Problem) -> f64 {
    let physics = problem.discretisation.waves.physics();
    let components = physics.components(domain.dimension);
    if components.vector == 0 {
        return 1.0;
    }
    let media = samples(domain, problem);
    let values = || media.iter().map(|&own| 1.0 + physics.contrast(components.scalars, own));
    // A cut cell holds every mixture of its material with the outside, and a metal's pass near 0.
    let least = |value: Complex64| {
        let is_mixed = value.re < 0.0 && problem.discretisation.method.has_coverage();
        if is_mixed { (value.im / modulus(value - 1.0)).max(NEAR_ZERO) } else { modulus(value) }
    };
    largest(values().map(modulus)) * largest(values().map(|value| least(value).recip()))
}

/// What an error in G is magnified by: the largest |C|, over a sample of points if it varies. A vector
/// field has modes on which k²G is −1, and for them it is |C/(1 + C)|.
pub fn contrast_strength(domain: &Domain, problem: &Problem) -> f64 {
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

/// Meshes are chosen by it, so it must not depend on the system's own library.
fn modulus(z: Complex64) -> f64 {
    libm::hypot(z.re, z.im)
}

/// `part` names the part whose material an element has, as far as it is covered. The others get 0.
pub fn contrast_matrix(
    mesh: &Projector,
    problem: &Problem,
    part: &(dyn Fn(&Node) -> Option<usize> + Sync),
) -> Result<ContrastMatrix, Error> {
    let physics = problem.discretisation.waves.physics();
    let components = mesh.rule.components();
    let square = problem.discretisation.wavenumber.powi(2);
    if problem.is_uniform() {
        let medium = medium_at(problem, 0, &Vector::zeros())?;
        let first = physics.contrast(0, medium);
        if (1..components).all(|component| physics.contrast(component, medium) == first) {
            return Ok(ContrastMatrix::Uniform(square * first));
        }
    }
    if !problem.has_varying_contrast() {
        let fill = |element: &Node, (): &(), values: &mut [Complex64]| {
            let Some(part) = part(element) else { return Ok(()) };
            let medium = medium_at(problem, part, &element.centre)?;
            for (component, value) in values.iter_mut().enumerate() {
                *value = square * mesh.coverage(element) * physics.contrast(component, medium);
            }
            Ok::<(), Error>(())
        };
        return Ok(ContrastMatrix::Stepped(mesh.on_elements(components, |_| (), fill)?));
    }
    let functions = mesh.rule.functions();
    let length = components * functions * functions;
    let fill = |batch: &[(Node, &ElementRule)], blocks: &mut [Complex64]| {
        let nodes = |(element, rule): &(Node, &ElementRule)| {
            // Where a bounding box is empty, m need not make sense.
            let part = part(element).filter(|_| mesh.coverage(element) > 0.0);
            part.map_or((0, Vec::new()), |part| (part, rule.nodes(element)))
        };
        let media = media_at(problem, &batch.iter().map(nodes).collect::<Vec<_>>())?;
        for (((element, rule), media), blocks) in
            batch.iter().zip(media).zip(blocks.chunks_mut(length))
        {
            let strength = square * mesh.coverage(element);
            for (node, medium) in media.into_iter().enumerate() {
                for (component, block) in blocks.chunks_exact_mut(functions * functions).enumerate()
                {
                    add_node(rule, node, strength * physics.contrast(component, medium), block);
                }
            }
        }
        Ok::<(), Error>(())
    };
    let blocks = mesh.on_batches(length, |shape| mesh.element_rule(shape), fill)?;
    Ok(ContrastMatrix::Varying { functions, blocks })
}

/// Adds one node's term to the means of `value` φ_a φ_b.
fn add_node(rule: &ElementRule, node: usize, value: Complex64, block: &mut [Complex64]) {
    let [functions, weighted] = [&rule.values, &rule.weighted].map(|table| table.column(node));
    for (row, factor) in block.chunks_exact_mut(functions.len()).zip(weighted.as_slice()) {
        let entries = row.iter_mut().zip(functions.as_slice());
        entries.for_each(|(entry, function)| *entry += value * (factor * function));
    }
}
