//! The blocks of touching pairs that come from a tile's canonical integrals, without splitting.

use num_complex::Complex64;

use super::kernel::{Kernel, KernelMatrix, Symbol};
use super::pair::{ClosedForm, PairIntegrals, Pairs, dipole_means, rescaling};
use super::piece::{Pieces, Sampling};
use super::rule::{GalerkinRule, Subtraction};
use crate::numerics::geometry::{Matrix, PairType, Region, Shape, Similarity};

/// `None` for a scalar kernel with exact quadrature, whose splitting ends by itself.
pub fn closed_form(rule: &GalerkinRule, shapes: &[Shape]) -> Option<ClosedForm> {
    match &rule.subtraction {
        Some(subtraction) => Some(singularity_subtraction(rule, subtraction, shapes)),
        None => (rule.kernel.order() == 2).then(|| static_limit(rule)),
    }
}

/// The tile that both pieces are copies of, and the index of the pair among its touching types.
fn touching_type(region: &Region, pair: &PairType) -> Option<(usize, usize)> {
    let tile = Some(pair.tiles[0]).filter(|&tile| tile == pair.tiles[1])?;
    let graph = &region.graphs[tile];
    Some((tile, graph.touching_index(graph.types.find(&PairType { tiles: [0, 0], ..*pair })?)?))
}

/// The paper's rule for elements that touch, equation (154): cₙ times a rescaled canonical
/// integral, equation (149), plus the barycentre rule for Φ_*, equation (140).
fn singularity_subtraction(
    rule: &GalerkinRule,
    subtraction: &Subtraction,
    shapes: &[Shape],
) -> ClosedForm {
    let phi = rule.phi;
    let region = rule.element_tiles.clone();
    let singular_means = subtraction.singular_means.clone();
    let sampling = Sampling::barycentres(rule.sampling.width, subtraction.smooth_width);
    let pieces = Pieces::new(&rule.integrators, sampling, rule.precision, shapes);
    let scalar = KernelMatrix::scalar().into();
    let mut smooth = PairIntegrals::new(Kernel::Smooth(phi), scalar, pieces, None);
    Box::new(move |[piece, _], pair| {
        let (tile, index) = touching_type(&region, pair)?;
        let (factor, term) = rescaling(phi.dimension as i32 - 2, piece.ratio);
        let first = Similarity::scaling(piece.ratio);
        let second = first * pair.map;
        let shapes = [first, second].map(|map| Shape::new(tile, &region.tiles[tile], &map));
        let smooth_mean = smooth.means(&[Pairs { shapes, offsets: vec![second.shift] }])[0][0];
        let singular_mean = factor * singular_means[tile][index] + term;
        Some(vec![phi.singular_factor() * singular_mean + smooth_mean])
    })
}

/// The blocks of touching pieces that are so small that their basis is the constant alone, and
/// their phase k · radius is negligible. All that is left of the kernel is then ∇∇Φ₀.
fn static_limit(rule: &GalerkinRule) -> ClosedForm {
    let GalerkinRule { element_tiles: region, kernel, phi, precision, .. } = rule.clone();
    let of_tile = |(tile, graph)| {
        dipole_means(graph, &rule.integrators, tile, rule.volumes[tile], precision.tolerance)
    };
    let means: Vec<Vec<Matrix>> = region.graphs.iter().enumerate().map(of_tile).collect();
    // Neglecting a term with j derivatives makes a relative error of (k · radius)^{2−j}.
    let terms = || kernel.parts.iter().flat_map(Symbol::terms);
    let has_gradient = terms().any(|(powers, _)| powers.iter().sum::<usize>() == 1);
    let phase = if has_gradient { precision.tolerance } else { precision.tolerance.sqrt() };
    let largest_radius = phase / precision.wavenumber.unwrap_or(phi.wavenumber);
    Box::new(move |pieces, pair| {
        if !pieces.iter().all(|piece| piece.functions == 1 && piece.radius <= largest_radius) {
            return None;
        }
        let (tile, index) = touching_type(&region, pair)?;
        // DDᵀ is −∇∇/k².
        let scale = -phi.wavenumber.powi(-2) / pieces[0].ratio.powi(phi.dimension as i32);
        let mean =
            |part: &Symbol| Complex64::from(scale * part.quadratic_part(&means[tile][index]));
        Some(kernel.parts.iter().map(mean).collect())
    })
}
