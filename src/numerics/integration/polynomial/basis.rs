//! The polynomials up to one degree that are orthonormal for a tile's probability measure.
//!
//! The polynomials that are orthonormal for a barycentre rule are nearly so, and are called *rough*
//! here. Self-similarity gives their exact Gram matrix, G = Σ pᵢ Cᵢ G Cᵢᵀ, whose Cholesky factor
//! corrects them.

use nalgebra::{DMatrix, DVector};

use super::arnoldi::ArnoldiPolynomials;
use super::cubature::Cubature;
use super::monomials::Monomials;
use crate::numerics::geometry::{Tile, Vector, View};

/// The basis on the tile scaled to radius 1.
#[derive(Debug)]
pub struct OrthonormalBasis {
    nodes: Vec<Vector>,
    rough: ArnoldiPolynomials,
    /// A column for each rough polynomial: its values at the nodes, times their weights.
    weighted: DMatrix<f64>,
    /// The lower triangular L with G = L Lᵀ.
    factor: DMatrix<f64>,
}

impl OrthonormalBasis {
    pub fn new(tile: &Tile, degree: usize) -> Self {
        let count = Monomials::of(tile.dimension).count(degree);
        let Cubature { nodes, weights } = Cubature::with_nodes(tile, 8 * count);
        let rough = ArnoldiPolynomials::new(tile.dimension, degree, &nodes, &weights);
        let weighted = rough.at(&nodes).map_with_location(|node, _, value| weights[node] * value);
        let mut basis = Self { nodes, rough, weighted, factor: DMatrix::identity(count, count) };
        let children: Vec<_> = (tile.child_views())
            .map(|view| tile.fraction(view).sqrt() * basis.restriction(tile, view))
            .collect();
        // Iterate to find G. The rule is exact to degree 1, so each step gains a factor ρ².
        let steps = f64::EPSILON.ln() / (2.0 * tile.largest_ratio().ln());
        let mut gram = basis.factor.clone();
        for _ in 0..steps as usize {
            gram = children.iter().map(|c| c * &gram * c.transpose()).sum();
        }
        basis.factor = nalgebra::Cholesky::new_unchecked(&gram / gram[(0, 0)]).unpack();
        basis
    }

    /// From a row for each rough polynomial to one for each of the basis.
    fn corrected(&self, mut rows: DMatrix<f64>) -> DMatrix<f64> {
        self.factor.solve_lower_triangular_mut(&mut rows);
        rows
    }

    /// The values, with a row for each function and a column for each point.
    pub fn at(&self, points: &[Vector]) -> DMatrix<f64> {
        self.corrected(self.rough.at(points).transpose())
    }

    /// The C with φ_a ∘ view = Σ C_ab φ_b.
    pub fn restriction(&self, tile: &Tile, view: View) -> DMatrix<f64> {
        let map = tile.unit_view(view);
        let monomials = Monomials::of(tile.dimension);
        let images: Vec<Vector> = self.nodes.iter().map(|x| map.apply(x)).collect();
        let matrix = self.corrected(self.rough.at(&images).transpose() * &self.weighted);
        // Restricting never raises the degree, and rounding should not either.
        (matrix * &self.factor).map_with_location(|a, b, entry| match (a, b) {
            (0, 0) => 1.0,
            _ if monomials.term(b).degree() > monomials.term(a).degree() => 0.0,
            _ => entry,
        })
    }

    /// The table of moments up to `order`, from the tile's own up to `order` plus the degree.
    pub fn moments(&self, measure: DVector<f64>, order: usize) -> DMatrix<f64> {
        let monomials = self.rough.monomials;
        let rough = self.rough.moments(measure, order);
        // Each is orthogonal to the lower degrees, but rounding would not leave it so.
        self.corrected(rough).map_with_location(|a, i, moment| {
            if monomials.term(i).degree() < monomials.term(a).degree() { 0.0 } else { moment }
        })
    }
}
