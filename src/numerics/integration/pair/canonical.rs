//! The canonical integrals of a tile, and its volume: linear systems over its touching types.
//!
//! This is the paper's section "Singular interactions". A homogeneous kernel's mean over a pair of
//! pieces is the weighted sum of its means over the pairs of their children. Each of those is a
//! smaller copy of some type of pair, which gives the paper's equation (144).

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::splitting::{PairIntegrals, Pairs};
use crate::numerics::geometry::{PairGraph, Shape, Similarity};
use crate::numerics::integration::{
    Integrators, Kernel, KernelMatrix, Pieces, Precision, Sampling, sphere_area,
};

/// The relative error allowed in the regular integrals, in the plane and in space.
const TOLERANCE: [f64; 2] = [1e-13, 1e-10];

/// The mean of Φ₀ over Ω × fΩ, for each touching type f: the paper's equation (148). The regular
/// integrals take the barycentre rule of width `nodes` (h_s), or are exact if that is `None`.
/// `tile` is the index of the graph's tile in `integrators`.
pub fn singular_means(
    graph: &PairGraph,
    integrators: &Integrators,
    tile: usize,
    nodes: Option<f64>,
) -> Vec<f64> {
    let dimension = graph.tile().dimension;
    let exponent = dimension as i32 - 2;
    let wavenumber = Some(1.0 / graph.tile().radius);
    let precision = Precision { wavenumber, ..Precision::at_all_scales(TOLERANCE[dimension - 2]) };
    let (system, mut right_side) = equations(graph, integrators, tile, exponent, nodes, precision);
    system.lu().solve_mut(&mut right_side);
    right_side.data.into()
}

/// The tile's volume. The residue at t = −n of the mean of |x − y|^t gives
/// |Ω| = |Sⁿ⁻¹| (−Σ pᵢ log ρᵢ) / Σ_{i≠j} pᵢ pⱼ (the mean of |x − y|⁻ⁿ over sᵢΩ × sⱼΩ).
pub fn volume(graph: &PairGraph, integrators: &Integrators, tile: usize) -> f64 {
    let dimension = graph.tile().dimension;
    let maps = &graph.tile().maps;
    let precision = Precision::at_all_scales(TOLERANCE[dimension - 2]);
    let (mut system, mut right_side) =
        equations(graph, integrators, tile, dimension as i32, None, precision);
    // The mean over the tile with itself diverges, but its coefficient cancels. With 1 in that
    // place, the first unknown is the sum in the denominator.
    system[(0, 0)] = 1.0;
    system.lu().solve_mut(&mut right_side);
    let entropy: f64 = maps.iter().map(|s| -s.volume_ratio(dimension) * libm::log(s.ratio)).sum();
    sphere_area(dimension) * entropy / right_side[0]
}

/// Scaling a pair by `ratio` multiplies its mean of `Kernel::Power(exponent)` by a factor, and adds
/// a term. This gives the two, as in the paper's equation (146).
pub fn rescaling(exponent: i32, ratio: f64) -> (f64, f64) {
    if exponent == 0 { (1.0, ratio.ln()) } else { (ratio.powi(-exponent), 0.0) }
}

/// The matrix and the right-hand side that make each touching type's mean of
/// `Kernel::Power(exponent)` the weighted sum of its children's.
fn equations(
    graph: &PairGraph,
    integrators: &Integrators,
    tile: usize,
    exponent: i32,
    nodes: Option<f64>,
    precision: Precision,
) -> (DMatrix<f64>, DVector<f64>) {
    let kernel = (Kernel::Power(exponent), Arc::new(KernelMatrix::scalar()));
    let regular = regular_means(graph, integrators, tile, kernel, nodes, precision);
    let at_full_size = |id: usize| {
        let (mean, scale) = &regular[&id];
        let (factor, term) = rescaling(exponent, *scale);
        factor * mean[0].re + term
    };
    let count = graph.touching.len();
    let mut system = DMatrix::identity(count, count);
    let mut right_side = DVector::zeros(count);
    for (row, &id) in graph.touching.iter().enumerate() {
        for edge in graph.types.edges(id) {
            let (weight, ratio) = graph.weight_and_ratio(edge);
            let (factor, term) = rescaling(exponent, ratio);
            right_side[row] += weight * term;
            match graph.touching_index(edge.target) {
                Some(column) => system[(row, column)] -= weight * factor,
                None => right_side[row] += weight * factor * at_full_size(edge.target),
            }
        }
    }
    (system, right_side)
}

/// The means of a kernel's parts over the types that do not touch, but are children of ones that do.
/// Each is for a smaller copy of its type, and comes with the ratio that restores its size.
pub fn regular_means(
    graph: &PairGraph,
    integrators: &Integrators,
    tile: usize,
    (kernel, matrix): (Kernel, Arc<KernelMatrix>),
    nodes: Option<f64>,
    precision: Precision,
) -> FxHashMap<usize, (Vec<Complex64>, f64)> {
    let children =
        graph.touching.iter().flat_map(|&id| graph.types.edges(id)).map(|edge| edge.target);
    let mut ids: Vec<usize> = children.filter(|&id| graph.touching_index(id).is_none()).collect();
    ids.sort_unstable();
    ids.dedup();
    // The larger of the two is at full size, so that a pair and its mirror image agree.
    let scale = |id: usize| graph.types.get(id).map.ratio.max(1.0);
    let pairs = |&id: &usize| {
        let first = Similarity::scaling(scale(id).recip());
        let second = first * graph.types.get(id).map;
        Pairs {
            shapes: [first, second].map(|map| Shape::new(tile, graph.tile(), &map)),
            offsets: vec![second.shift],
        }
    };
    let groups: Vec<Pairs> = ids.iter().map(pairs).collect();
    let shapes: Vec<Shape> = groups.iter().flat_map(|group| group.shapes).collect();
    let sampling = Sampling { nodes, ..Sampling::exact(graph.tile().diameter, 0) };
    let pieces = Pieces::new(integrators, sampling, precision, &shapes);
    let means = PairIntegrals::new(kernel, matrix, pieces, None).means(&groups);
    ids.into_iter().zip(means).map(|(id, mean)| (id, (mean, scale(id)))).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{LN_2, PI, SQRT_2};

    use super::*;
    use crate::numerics::integration::TileIntegrator;
    use crate::numerics::tests::named_region;

    #[test]
    fn volumes_are_their_closed_forms() {
        let root = 3f64.sqrt();
        let cases = [
            ("Fudgeflake", root / 2.0),
            ("Gosper", 1.5 * root),
            ("Koch", 0.4 * root),
            ("Triangle", root / 4.0),
            ("Twindragon", 1.0),
            ("Heighway", 0.5),
            ("Chair", 0.75),
            ("Pinwheel", 1.0),
            ("Cube", 1.0),
            ("TwistedTile", 1.0),
        ];
        for (name, exact) in cases {
            let region = named_region(name);
            let error =
                volume(&region.graphs[0], &TileIntegrator::for_each(&region.tiles), 0) - exact;
            assert!(error.abs() < [1e-12, 1e-9][region.dimension - 2], "{name}: {error:e}");
        }
    }

    #[test]
    fn the_square_and_the_cube_have_their_mean_kernels() {
        let root = 3f64.sqrt();
        let square = (PI + LN_2) / 3.0 - 25.0 / 12.0;
        let cube = 0.4 * (1.0 + SQRT_2 - 2.0 * root) - 2.0 * PI / 3.0
            + 2.0 * (1.0 + SQRT_2).ln()
            + 2.0 * (2.0 + root).ln();
        for (name, exact, tolerance) in [("Square", square, 1e-13), ("Cube", cube, 1e-10)] {
            let region = named_region(name);
            let integrators = TileIntegrator::for_each(&region.tiles);
            let error = singular_means(&region.graphs[0], &integrators, 0, None)[0] - exact;
            assert!(error.abs() < tolerance, "{name}: {error:e}");
        }
    }
}
