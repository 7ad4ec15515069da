//! What integrating over one tile takes: rules, bases and moments, each made once, on first use.
//!
//! Nothing here runs in parallel, so a thread never waits for a value while it is making another.

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use super::cubature::Cubature;
use super::polynomials::Polynomials;
use super::{Monomials, moments};
use crate::geometry::{Tile, Vector, View};

pub const HIGHEST_DEGREE: usize = 14;
/// Of a Taylor expansion, in the plane and in space.
pub(super) const HIGHEST_ORDER: [usize; 2] = [28, 18];

/// One for each tile of a body.
pub type Calculus = Arc<[TileCalculus]>;

fn unset<T>(count: usize) -> Vec<OnceLock<T>> {
    (0..count).map(|_| OnceLock::new()).collect()
}

/// All of it is for the tile scaled to radius 1.
#[derive(Debug)]
pub struct TileCalculus {
    pub tile: Arc<Tile>,
    cubatures: Vec<OnceLock<Cubature>>,
    bases: Vec<OnceLock<Basis>>,
    radial_profile: OnceLock<Vec<f64>>,
}

/// The polynomials up to one degree that are orthonormal for the tile's probability measure.
#[derive(Debug)]
struct Basis {
    polynomials: Polynomials,
    restrictions: Vec<OnceLock<DMatrix<f64>>>,
    /// By order.
    moments: Vec<OnceLock<DMatrix<f64>>>,
}

impl TileCalculus {
    pub fn for_each(tiles: &[Arc<Tile>]) -> Calculus {
        let new = |tile: &Arc<Tile>| Self {
            tile: tile.clone(),
            cubatures: unset(2 * HIGHEST_DEGREE + 9),
            bases: unset(HIGHEST_DEGREE + 1),
            radial_profile: OnceLock::new(),
        };
        tiles.iter().map(new).collect()
    }

    pub fn monomials(&self) -> &'static Monomials {
        Monomials::of(self.tile.dimension)
    }

    pub fn cubature(&self, degree: usize) -> &Cubature {
        self.cubatures[degree].get_or_init(|| Cubature::exact(&self.tile, degree))
    }

    fn basis(&self, degree: usize) -> &Basis {
        self.bases[degree].get_or_init(|| {
            let (tile, rule) = (&self.tile, self.cubature(2 * degree));
            Basis {
                polynomials: Polynomials::new(tile.dimension, degree, &rule.nodes, &rule.weights),
                restrictions: unset((tile.maps.len() + 1) * tile.symmetries.len()),
                moments: unset(HIGHEST_ORDER[0] + 1),
            }
        })
    }

    /// A row for each point and a column for each function of the basis.
    pub fn basis_at(&self, degree: usize, points: &[Vector]) -> DMatrix<f64> {
        self.basis(degree).polynomials.at(points)
    }

    /// The C with φ_a ∘ view = Σ C_ab φ_b.
    pub fn restriction(&self, degree: usize, view: View) -> &DMatrix<f64> {
        let slot = view.map.map_or(0, |i| usize::from(i) + 1) * self.tile.symmetries.len();
        self.basis(degree).restrictions[slot + usize::from(view.symmetry)].get_or_init(|| {
            let (rule, map, monomials) =
                (self.cubature(2 * degree), self.tile.unit_view(view), self.monomials());
            let images: Vec<Vector> = rule.nodes.iter().map(|x| map.apply(x)).collect();
            let mut weighted = self.basis_at(degree, &rule.nodes);
            weighted
                .column_iter_mut()
                .for_each(|mut column| column.component_mul_assign(&rule.weights));
            let matrix = self.basis_at(degree, &images).tr_mul(&weighted);
            // Restricting never raises the degree, and rounding should not either.
            matrix.map_with_location(|a, b, entry| match (a, b) {
                (0, 0) => 1.0,
                _ if monomials.term(b).degree() > monomials.term(a).degree() => 0.0,
                _ => entry,
            })
        })
    }

    /// The basis's table of moments.
    pub fn moments(&self, degree: usize, order: usize) -> &DMatrix<f64> {
        let basis = self.basis(degree);
        basis.moments[order].get_or_init(|| {
            basis.polynomials.moments(moments::of_tile(&self.tile, order + degree), order)
        })
    }

    /// Roughly the mean of |x|^j, for each j: most of a tile is well inside its ball.
    pub fn radial_profile(&self) -> &[f64] {
        self.radial_profile.get_or_init(|| {
            let rule = Cubature::with_nodes(&self.tile, 200);
            let radii = nalgebra::DVector::from_iterator(
                rule.nodes.len(),
                rule.nodes.iter().map(Vector::norm),
            );
            // Barycentres stop short of the tips, which are what high powers see.
            let radii = &radii / radii.max();
            let powers = std::iter::successors(Some(rule.weights), |terms| {
                Some(terms.component_mul(&radii))
            });
            powers.take(2 * HIGHEST_ORDER[0] + 3).map(|terms| terms.sum()).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::named_body;

    #[test]
    fn bases_stay_orthonormal_when_split_among_the_children() {
        for (name, degree) in [("Koch", 6), ("Pinwheel", 12), ("Heighway", 8), ("TwistedTile", 3)] {
            let calculus = &TileCalculus::for_each(&named_body(name).tiles)[0];
            let part = |view| {
                calculus.restriction(degree, view) * calculus.restriction(degree, view).transpose()
            };
            let gram: DMatrix<f64> =
                calculus.tile.child_views().map(|v| calculus.tile.fraction(v) * part(v)).sum();
            assert!(gram.is_identity(1e-9), "{name}");
        }
    }
}
