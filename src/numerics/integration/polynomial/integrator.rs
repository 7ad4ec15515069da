//! What integrating over one tile takes: rules, bases and moments, each made once, on first use.
//!
//! Nothing here runs in parallel, so a thread never waits for a value while it is making another.

use std::sync::{Arc, Mutex, OnceLock};

use nalgebra::{DMatrix, DVector};

use super::basis::OrthonormalBasis;
use super::cubature::Cubature;
use super::moments;
use super::monomials::{HIGHEST_ORDER, Monomials};
use crate::numerics::array::lock;
use crate::numerics::geometry::{Tile, Vector, View};

/// The entries of a restriction are at most about 1, so those below this are rounded zeros.
const ROUNDING: f64 = 1e-14;
pub const HIGHEST_DEGREE: usize = 14;
/// Enough barycentres to tell roughly how a tile fills its ball.
const PROFILE_NODES: usize = 200;

/// One for each tile of a region.
pub type Integrators = Arc<[TileIntegrator]>;

fn unset<T>(count: usize) -> Vec<OnceLock<T>> {
    (0..count).map(|_| OnceLock::new()).collect()
}

/// The rules, bases and moments of one tile, scaled to radius 1.
#[derive(Debug)]
pub struct TileIntegrator {
    pub tile: Arc<Tile>,
    cubatures: Vec<OnceLock<Cubature>>,
    bases: Vec<OnceLock<BasisTables>>,
    tile_moments: Mutex<DVector<f64>>,
    radial_profile: OnceLock<Vec<f64>>,
}

#[derive(Debug)]
struct BasisTables {
    basis: OrthonormalBasis,
    restrictions: Vec<OnceLock<DMatrix<f64>>>,
    sparse_restrictions: Vec<OnceLock<DMatrix<f64>>>,
    /// By order.
    moments: Vec<OnceLock<DMatrix<f64>>>,
}

impl TileIntegrator {
    pub fn for_each(tiles: &[Arc<Tile>]) -> Integrators {
        let new = |tile: &Arc<Tile>| Self {
            tile: tile.clone(),
            cubatures: unset(2 * HIGHEST_DEGREE + 9),
            bases: unset(HIGHEST_DEGREE + 1),
            tile_moments: Mutex::default(),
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

    fn tables(&self, degree: usize) -> &BasisTables {
        let views = (self.tile.maps.len() + 1) * self.tile.symmetries.len();
        self.bases[degree].get_or_init(|| BasisTables {
            basis: OrthonormalBasis::new(&self.tile, degree),
            restrictions: unset(views),
            sparse_restrictions: unset(views),
            moments: unset(HIGHEST_ORDER[0] + 1),
        })
    }

    /// The values of the basis, with a row for each function and a column for each point.
    pub fn basis_at(&self, degree: usize, points: &[Vector]) -> DMatrix<f64> {
        self.tables(degree).basis.at(points)
    }

    /// The C with φ_a ∘ view = Σ C_ab φ_b.
    pub fn restriction(&self, degree: usize, view: View) -> &DMatrix<f64> {
        let tables = self.tables(degree);
        tables.restrictions[self.tile.view_number(view)].get_or_init(|| match view {
            View { map: None, .. } | View { symmetry: 0, .. } => {
                tables.basis.restriction(&self.tile, view)
            }
            _ => {
                self.restriction(degree, View { symmetry: 0, ..view })
                    * self.restriction(degree, View { map: None, ..view })
            }
        })
    }

    /// The same with exact zeros where symmetry leaves only rounding, so that products skip them.
    pub fn sparse_restriction(&self, degree: usize, view: View) -> &DMatrix<f64> {
        self.tables(degree).sparse_restrictions[self.tile.view_number(view)].get_or_init(|| {
            self.restriction(degree, view)
                .map(|entry| if entry.abs() < ROUNDING { 0.0 } else { entry })
        })
    }

    /// The basis's table of moments.
    pub fn moments(&self, degree: usize, order: usize) -> &DMatrix<f64> {
        let tables = self.tables(degree);
        tables.moments[order]
            .get_or_init(|| tables.basis.moments(self.tile_moments(order + degree), order))
    }

    /// The means of x^α / α! over the tile. Lower orders are a prefix, so only the highest is kept.
    fn tile_moments(&self, order: usize) -> DVector<f64> {
        let mut known = lock(&self.tile_moments);
        let count = self.monomials().count(order);
        if known.len() < count {
            *known = moments::of_tile(&self.tile, order);
        }
        known.rows(0, count).into_owned()
    }

    /// The radius of the ball with the same mean of |x|².
    pub fn effective_radius(&self) -> f64 {
        (self.radial_profile()[2] * (1.0 + 2.0 / self.tile.dimension as f64)).sqrt()
    }

    /// Roughly the mean of |x|^j, for each j: most of a tile is well inside its ball.
    pub fn radial_profile(&self) -> &[f64] {
        self.radial_profile.get_or_init(|| {
            let rule = Cubature::with_nodes(&self.tile, PROFILE_NODES);
            let radii =
                DVector::from_iterator(rule.nodes.len(), rule.nodes.iter().map(Vector::norm));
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
    use crate::numerics::tests::named_region;

    #[test]
    fn bases_stay_orthonormal_when_split_among_the_children() {
        for (name, degree) in [("Koch", 6), ("Pinwheel", 12), ("Heighway", 8), ("TwistedTile", 3)] {
            let integrator = &TileIntegrator::for_each(&named_region(name).tiles)[0];
            let part = |view| {
                let restriction = integrator.restriction(degree, view);
                integrator.tile.fraction(view) * (restriction * restriction.transpose())
            };
            let gram: DMatrix<f64> = integrator.tile.child_views().map(part).sum();
            let error = (&gram - DMatrix::identity(gram.nrows(), gram.ncols())).abs();
            assert!(error.iter().all(|&entry| entry < 1e-9), "{name}: {:e}", error.max());
        }
    }
}
