//! Rules that integrate polynomials over a tile exactly, after Joly, Kachanovska and Moitier.

use nalgebra::{DMatrix, DVector};

use super::arnoldi::ArnoldiPolynomials;
use super::monomials::Monomials;
use crate::numerics::geometry::{Tile, Vector};

/// A rule on the tile scaled to radius 1. The weights sum to 1.
#[derive(Clone, Debug)]
pub struct Cubature {
    pub nodes: Vec<Vector>,
    pub weights: DVector<f64>,
}

impl Cubature {
    /// The composite barycentre rule of the paper's equation (122). `width` is in the tile's units.
    pub fn barycentres(tile: &Tile, width: f64) -> Self {
        Self { nodes: vec![Vector::zeros()], weights: DVector::repeat(1, 1.0) }
            .composite(tile, width)
    }

    /// The barycentre rule on the coarsest mesh with at least `count` elements.
    pub fn with_nodes(tile: &Tile, count: usize) -> Self {
        let mut width = tile.diameter;
        while tile.pieces(width).len() < count {
            width *= tile.largest_ratio();
        }
        Self::barycentres(tile, width)
    }

    /// A rule that is exact to this degree. Its nodes are well-conditioned ones among many
    /// barycentres, and its weights follow from the self-similarity of the mean.
    pub fn exact(tile: &Tile, degree: usize) -> Self {
        if degree <= 1 {
            return Self::barycentres(tile, tile.diameter);
        }
        let count = Monomials::of(tile.dimension).count(degree);
        let candidates = Self::with_nodes(tile, 8 * count);
        let polynomials =
            ArnoldiPolynomials::new(tile.dimension, degree, &candidates.nodes, &candidates.weights);
        let chosen = pivots(polynomials.at(&candidates.nodes).transpose());
        let nodes: Vec<Vector> = chosen.into_iter().map(|i| candidates.nodes[i]).collect();
        // The mean of f is that of Σ pᵢ f∘sᵢ. The constant's row is empty, so it takes Σ w = 1.
        let mut system = polynomials.at(&nodes);
        for view in tile.child_views() {
            let map = tile.unit_view(view);
            let images: Vec<Vector> = nodes.iter().map(|x| map.apply(x)).collect();
            system -= tile.fraction(view) * polynomials.at(&images);
        }
        system.column_mut(0).fill(1.0);
        let mut weights = DVector::from_fn(count, |i, _| f64::from(i == 0));
        system.transpose().lu().solve_mut(&mut weights);
        Self { nodes, weights }
    }

    /// This rule on each element of the mesh of this width.
    pub fn composite(&self, tile: &Tile, width: f64) -> Self {
        let mut nodes = Vec::new();
        let mut weights = Vec::new();
        for mut piece in tile.pieces(width) {
            piece.shift /= tile.radius;
            nodes.extend(self.nodes.iter().map(|x| piece.apply(x)));
            weights.extend(self.weights.iter().map(|w| w * piece.volume_ratio(tile.dimension)));
        }
        Self { nodes, weights: DVector::from_vec(weights) }
    }
}

/// The columns that a pivoted QR factorisation picks.
fn pivots(mut columns: DMatrix<f64>) -> Vec<usize> {
    let count = columns.nrows();
    let pick = |_| {
        let lengths = columns.column_iter().map(|column| column.norm_squared());
        let pivot = DVector::from_iterator(columns.ncols(), lengths).imax();
        let axis = columns.column(pivot).normalize();
        let along = columns.tr_mul(&axis);
        columns.ger(-1.0, &axis, &along, 1.0);
        pivot
    };
    (0..count).map(pick).collect()
}

#[cfg(test)]
mod tests {
    use super::super::{Term, moments};
    use super::*;
    use crate::numerics::tests::named_region;

    #[test]
    fn rules_are_exact_to_their_degree() {
        for (name, degree) in
            [("Koch", 12), ("Heighway", 9), ("Pinwheel", 24), ("Square", 7), ("TwistedTile", 6)]
        {
            let tile = &named_region(name).tiles[0];
            let rule = Cubature::exact(tile, degree);
            let exact = moments::of_tile(tile, degree);
            let terms = Monomials::of(tile.dimension).up_to(degree);
            for (term @ Term { powers, .. }, moment) in terms.iter().zip(exact.iter()) {
                let power = |x: &Vector| (0..3).fold(1.0, |p, i| p * x[i].powi(powers[i] as i32));
                let mean: f64 =
                    rule.nodes.iter().zip(rule.weights.iter()).map(|(x, w)| w * power(x)).sum();
                assert!((mean - moment * term.factorial()).abs() < 1e-13, "{name} {powers:?}");
            }
        }
    }
}
