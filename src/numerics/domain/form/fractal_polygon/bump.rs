//! The *bump*: the region between the fractal curve and its chord, counted negative below the chord.
//!
//! It is the polygon between the generator and the chord, plus a copy of itself on each segment. So
//! its moments solve μ = μ₀ + Σ ρᵢ² Tᵢ μ, where Tᵢ moves polynomials by the segment's map.

use nalgebra::{DMatrix, DVector};

use crate::numerics::domain::legendre::Legendre;
use crate::numerics::geometry::{Similarity, Vector};
use crate::numerics::integration::gauss_rule;

/// Nodes and weights that integrate the polynomials of a `degree` over the bump exactly. The curve is
/// the attractor of the `maps`, and lies within `radius` of the origin.
pub fn cubature(maps: &[Similarity], radius: f64, degree: usize) -> Vec<(Vector, f64)> {
    let basis = Legendre::new(2, degree);
    let square = |count: usize| {
        let line = gauss_rule(count);
        line.iter().flat_map(move |&(s, a)| line.iter().map(move |&(t, b)| (s, t, a * b)))
    };
    let nodes = Vec::from_iter(square(degree + 1).map(|(s, t, _)| radius * Vector::new(s, t, 0.0)));
    let values_at = |points: &mut dyn Iterator<Item = Vector>| {
        let columns =
            Vec::from_iter(points.map(|point| DVector::from_vec(basis.at(&(point / radius)))));
        DMatrix::from_columns(&columns)
    };
    // The basis is orthonormal on the square, so this takes moments to weights.
    let mut to_weights = values_at(&mut nodes.iter().copied()).transpose();
    for (mut row, (.., weight)) in to_weights.row_iter_mut().zip(square(degree + 1)) {
        row *= weight;
    }

    let mut moments = DVector::zeros(basis.len());
    let mut copies = DMatrix::zeros(basis.len(), nodes.len());
    for map in maps {
        // The triangle between a segment and the origin, which is on the chord.
        let [start, end] = [-0.5, 0.5].map(|x| map.apply(&(x * Vector::x())));
        for (s, t, weight) in square(degree / 2 + 2) {
            let [outwards, along] = [s, t].map(|x| (x + 1.0) / 2.0);
            let values = basis.at(&(outwards * start.lerp(&end, along) / radius));
            moments += weight * outwards * end.cross(&start).z * DVector::from_vec(values);
        }
        copies += map.volume_ratio(2) * values_at(&mut nodes.iter().map(|node| map.apply(node)));
    }
    // The copies have less area than the whole, so the system is never singular.
    (DMatrix::identity(basis.len(), basis.len()) - copies * &to_weights)
        .lu()
        .solve_mut(&mut moments);
    nodes.into_iter().zip((to_weights * moments).iter().copied()).collect()
}
