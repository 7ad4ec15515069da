//! The means of the static dipole kernel ∇∇Φ₀ over a tile's touching types.
//!
//! A kernel with two derivatives does not fade as pieces shrink, so splitting never ends by itself.
//! But between tiny pieces only this kernel is left, and only between constants. Like the paper's
//! canonical integrals, its means Z solve Z = Σ pᵢ pⱼ ρ⁻ⁿ Q Z′ Qᵀ over the pair graph, where Q and ρ
//! are the rotation and the ratio of the first child.
//!
//! For the tile with itself, write that equation as (I − R₀) S = O₀, where R₀ sums over each child
//! with itself, and O₀ over the other pairs. It is singular. The same equation for the kernel times
//! log r is (I − R₀) S′ − R₁ S = O₁, where R₁ is R₀ with each term times log ρ, and the two
//! together fix the principal value S. Both kernels are integrated at once, as the real and the
//! imaginary part of [`Kernel::Dipole`].

use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Matrix3};
use num_complex::Complex64;

use super::canonical::regular_means;
use crate::numerics::geometry::{Edge, Matrix, PairGraph};
use crate::numerics::integration::kernel::{Components, Kernel, KernelMatrix, Symbol};
use crate::numerics::integration::piece::Precision;
use crate::numerics::integration::polynomial::Integrators;

/// Gauss–Seidel stops when a sweep changes the means by this fraction of the tolerance. Each sweep
/// gains a fixed factor, which is near 1 only for a boundary that nearly fills space.
const CONVERGED: f64 = 1e-4;
const MOST_SWEEPS: usize = 100_000;
/// Singular values below this belong to directions that the equations leave free.
const SINGULAR_VALUE_CUTOFF: f64 = 1e-9;

/// The kernel's mean, plus i times that of the kernel times log r.
type Mean = Matrix3<Complex64>;

/// The mean of ∇∇Φ₀ over Ω × fΩ, for each touching type. For the identity it is −D/|Ω|, where D is
/// the depolarisation tensor. `tile` is the index of the graph's tile in `integrators`.
pub fn dipole_means(
    graph: &PairGraph,
    integrators: &Integrators,
    tile: usize,
    volume: f64,
    tolerance: f64,
) -> Vec<Matrix> {
    let dimension = graph.tile().dimension;
    let matrix = Arc::new(traceless_hessian(dimension));
    let precision = Precision::at_all_scales(tolerance);
    let kernel = (Kernel::Dipole { dimension }, matrix.clone());
    let regular = regular_means(graph, integrators, tile, kernel, None, precision);
    let regular_mean = |id: usize| {
        let (parts, scale) = &regular[&id];
        let entry = |i: usize, j: usize| {
            if i.max(j) < dimension { parts[matrix.part(i, j)] } else { Complex64::ZERO }
        };
        rescaled(&Mean::from_fn(entry), *scale, dimension)
    };
    let term = |edge: &Edge, child: &Mean| {
        let (weight, ratio) = graph.weight_and_ratio(edge);
        let turn = graph.tile().view(edge.views[0]).rotation.map(Complex64::from);
        turn * rescaled(child, ratio, dimension) * turn.transpose() * Complex64::from(weight)
    };

    // Each type's terms from children that are apart, and its edges to touching ones but the identity.
    let mut right_side = vec![Mean::zeros(); graph.touching.len()];
    let mut links = vec![Vec::new(); right_side.len()];
    for (row, &id) in graph.touching.iter().enumerate() {
        for edge in graph.types.edges(id) {
            match graph.touching_index(edge.target) {
                None => right_side[row] += term(edge, &regular_mean(edge.target)),
                Some(0) => {}
                Some(column) => links[row].push((edge, column)),
            }
        }
    }

    // Gauss–Seidel. The identity's row is left holding O₀ + iO₁.
    let mut means = right_side.clone();
    for _ in 0..MOST_SWEEPS {
        let mut change = 0.0f64;
        for row in (0..means.len()).rev() {
            let terms = links[row].iter().map(|&(edge, column)| term(edge, &means[column]));
            let mean = right_side[row] + terms.sum::<Mean>();
            change = change.max((mean - means[row]).norm());
            means[row] = mean;
        }
        if change * volume <= (CONVERGED * tolerance).max(f64::EPSILON) {
            break;
        }
    }
    let identity = Matrix::from_fn(|i, j| f64::from(i == j && i < dimension));
    let with_itself = principal_value(graph, &means[0]) - identity / (dimension as f64 * volume);
    std::iter::once(with_itself).chain(means[1..].iter().map(|mean| mean.map(|z| z.re))).collect()
}

/// ∇∇ − Δ/n, for k = 1.
fn traceless_hessian(dimension: usize) -> KernelMatrix {
    let second = |i: usize, j: usize| -(Symbol::derivative(i) * Symbol::derivative(j));
    let laplacian: Symbol = (0..dimension).map(|i| second(i, i)).sum();
    KernelMatrix::new(Components { scalars: 0, vector: dimension }, &|i, j| {
        second(i, j) + Symbol::constant(-f64::from(i == j) / dimension as f64) * laplacian.clone()
    })
}

/// The mean over a pair that is scaled by `ratio`.
fn rescaled(mean: &Mean, ratio: f64, dimension: usize) -> Mean {
    mean.map(|z| Complex64::new(z.re, z.im + ratio.ln() * z.re) / ratio.powi(dimension as i32))
}

/// Solves the two equations of the tile with itself for S, given O₀ + iO₁.
fn principal_value(graph: &PairGraph, others: &Mean) -> Matrix {
    let tile = graph.tile();
    // The unknowns are the nine entries of S, and then those of S′.
    let mut system = DMatrix::<f64>::identity(18, 18);
    for map in &tile.maps {
        let turn = map.volume_ratio(tile.dimension) * map.rotation.kronecker(&map.rotation);
        for (corner, factor) in [((0, 0), 1.0), ((9, 9), 1.0), ((9, 0), map.ratio.ln())] {
            let mut block = system.view_mut(corner, (9, 9));
            block -= factor * turn;
        }
    }
    let parts = others.iter().map(|z| z.re).chain(others.iter().map(|z| z.im));
    let solution =
        system.svd(true, true).solve(&DVector::from_iterator(18, parts), SINGULAR_VALUE_CUTOFF);
    solution.map_or(Matrix::repeat(f64::NAN), |x| Matrix::from_column_slice(&x.as_slice()[..9]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::{AffineMap, Ifs, Region};
    use crate::numerics::integration::{TileIntegrator, volume};
    use crate::numerics::tests::named_region;

    fn depolarisation(region: &Region) -> Matrix {
        let integrators = TileIntegrator::for_each(&region.tiles);
        let volume = volume(&region.graphs[0], &integrators, 0);
        let tolerance = [1e-12, 1e-9][region.dimension - 2];
        -volume * dipole_means(&region.graphs[0], &integrators, 0, volume, tolerance)[0]
    }

    /// A rectangle or a box, as half-size copies of itself.
    fn cuboid(sides: &[f64]) -> Region {
        let map = |corner: usize| {
            let shift = |axis: usize| {
                sides.get(axis).map_or(0.0, |s| s * (corner >> axis & 1) as f64 / 2.0)
            };
            AffineMap::from_matrix(sides.len(), &(0.5 * Matrix::identity()), [0, 1, 2].map(shift))
        };
        let maps = (0..1 << sides.len()).map(map).collect();
        Region::new(&Ifs { dimension: sides.len(), maps }.into()).unwrap()
    }

    #[test]
    fn a_rectangle_has_its_closed_form_in_any_unit() {
        for (long, unit) in [(2f64.sqrt(), 1.0), (3.0, 1.0), (3.0, 1e-6)] {
            // Brown's demagnetising factor of a long bar, along the side of length p.
            let p: f64 = long;
            let logarithms = p * (1.0 + p.powi(-2)).ln() - (1.0 + p * p).ln() / p;
            let exact = (2.0 * p.recip().atan() - logarithms / 2.0) / std::f64::consts::PI;
            let tensor = depolarisation(&cuboid(&[long * unit, unit]));
            assert!((tensor[(0, 0)] - exact).abs() < 1e-10, "{tensor} against {exact}");
            assert!((tensor.trace() - 1.0).abs() < 1e-10 && tensor[(0, 1)].abs() < 1e-10);
        }
    }

    #[test]
    fn tiles_have_their_depolarisation_tensors() {
        let cases = [
            ("Chair", [0.5, 0.056_538_966_53]),
            ("Twindragon", [0.523_843_247_35, 0.054_742_805_38]),
            ("Fudgeflake", [0.5, 0.0]),
            ("Koch", [0.5, 0.0]),
            ("Cube", [1.0 / 3.0, 0.0]),
        ];
        for (name, first_row) in cases {
            let tensor = depolarisation(&named_region(name));
            let is_close = |j: usize| (tensor[(0, j)] - first_row[j]).abs() < 1e-10;
            assert!(is_close(0) && is_close(1), "{name}: {tensor}");
        }
    }
}
