//! A problem's materials on a mesh: the matrix M of multiplication by k²C.

use num_complex::Complex64;

use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector};
use crate::numerics::integration::{ElementRule, Projector};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::physics::{Contrast, Medium};
use crate::numerics::problem::WaveProblem;

/// A negative Im m below this part of Re m is rounding in a formula, not gain.
const ROUNDING: f64 = 1e-14;

fn medium_at(problem: &WaveProblem, part: usize, point: &Vector) -> Result<Medium, Error> {
    let density = problem.densities.get(part).map(|density| density.at(point));
    checked_medium(problem.contrasts[part].at(point), density, point)
}

/// The materials of some parts, each at some nodes of the matrix.
pub fn media_at(
    problem: &WaveProblem,
    wanted: &[(usize, Vec<Vector>)],
) -> Result<Vec<Vec<Medium>>, Error> {
    let [contrasts, densities] = problem.materials().map(|properties| {
        let present =
            wanted.iter().filter_map(|(part, nodes)| Some((properties.get(*part)?, nodes)));
        Contrast::gather(&present.collect::<Vec<_>>(), Contrast::at_nodes)
    });
    let media = |(index, (_, nodes)): (usize, &(usize, Vec<Vector>))| {
        let medium = |(node, point): (usize, &Vector)| {
            let density = densities.get(index).map(|values| values[node]);
            checked_medium(contrasts[index][node], density, point)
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
    let is_real = density.im.abs() <= ROUNDING * density.re;
    if !contrast.is_finite() {
        Err(Error::NotFinite { name: "m", at })
    } else if contrast.im < -ROUNDING * contrast.re.abs() {
        Err(Error::Gain { value: contrast, at })
    } else if !(density.is_finite() && density.re > 0.0 && is_real) {
        Err(Error::BadDensity { value: density, at })
    } else {
        Ok(Medium { contrast, density: density.re })
    }
}

/// `part` names the part whose material an element has, as far as it is covered. The others get 0.
pub fn contrast_matrix(
    mesh: &Projector,
    problem: &WaveProblem,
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
        let outputs = media.into_iter().zip(blocks.chunks_mut(length));
        for ((element, rule), (media, blocks)) in batch.iter().zip(outputs) {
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
