//! The choice of the preconditioner's coarse space.

use crate::geometry::{Tree, exceeds};
use crate::quadrature::Monomials;

/// The largest matrix to factor: 1.4 GB.
const MOST_UNKNOWNS: f64 = 13_000.0;
/// Unknowns along an interior wavelength, in the plane and in space.
const RESOLUTION: [f64; 2] = [4.5, 4.0];
const HIGHEST_DEGREE: [usize; 2] = [5, 3];

/// Polynomials on a coarser mesh of the same tree, or on the mesh itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoarseSpace {
    pub width: f64,
    pub degree: usize,
    /// At most.
    pub unknowns: f64,
}

impl CoarseSpace {
    /// `wavelengths` is the mesh's volume in interior wavelengths; a product with V takes about
    /// `product_cost` seconds. High degrees resolve a wave with the fewest unknowns.
    pub fn choose(
        dimension: usize,
        tree: &Tree,
        degree: usize,
        wavelengths: f64,
        product_cost: f64,
    ) -> Self {
        let monomials = Monomials::of(dimension);
        let space = |width: f64, degree: usize| Self {
            width,
            degree,
            unknowns: tree.count_at(width) as f64 * monomials.count(degree) as f64,
        };
        let finest = tree.element_shapes().map(|shape| shape.diameter).fold(0.0, f64::max);
        let whole = space(finest, degree);
        let knob = |name: &str, default: f64| {
            std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
        };
        let resolving = knob("PPW", RESOLUTION[dimension - 2]).powi(dimension as i32) * wavelengths;
        // A larger space saves products, and is free while factoring it costs no more than one.
        let wanted = resolving
            .max((knob("FREE", 1.0) * product_cost / Self::FACTOR_COST).cbrt())
            .clamp(20.0, MOST_UNKNOWNS);
        let mut widths: Vec<f64> = tree
            .shapes
            .iter()
            .map(|shape| shape.diameter)
            .filter(|&width| width >= finest)
            .collect();
        widths.sort_by(f64::total_cmp);
        widths.dedup_by(|a, b| *a < *b * (1.0 + 1e-11));
        let spaces = widths.iter().flat_map(|&width| {
            (knob("QMIN", 2.0) as usize
                ..=knob("QMAX", HIGHEST_DEGREE[dimension - 2] as f64) as usize)
                .map(move |degree| space(width, degree))
        });
        let candidates =
            spaces.filter(|space| 1.5 * space.unknowns <= whole.unknowns).chain([whole]);
        // The smallest that is large enough; failing that, the largest that can be factored.
        let shortfall = |space: &Self| {
            if space.unknowns < wanted {
                10.0 * wanted / space.unknowns
            } else {
                space.unknowns / wanted
            }
        };
        let best = candidates
            .filter(|space| space.unknowns <= MOST_UNKNOWNS)
            .min_by(|a, b| shortfall(a).total_cmp(&shortfall(b)));
        best.unwrap_or(space(f64::INFINITY, 0))
    }

    /// Seconds on one core, per cubed unknown.
    const FACTOR_COST: f64 = 3e-11;

    /// Rough seconds on one core to assemble and factor it.
    pub fn cost(&self) -> f64 {
        self.unknowns.powi(2) * (1e-8 + Self::FACTOR_COST * self.unknowns)
    }

    /// Bytes for its factors, and for its embedding in a mesh with this many unknowns.
    pub fn memory(&self, tree: &Tree, fine_unknowns: f64) -> f64 {
        let nodes = tree.count_at(self.width) as f64;
        // The embedding has a matrix for each distinct branch, and one more while it is made.
        let branches = tree
            .branches
            .iter()
            .filter(|branch| !exceeds(tree.shapes[branch.shape].diameter, self.width));
        let share =
            branches.map(|branch| branch.elements).sum::<usize>() as f64 / tree.len() as f64;
        8.0 * self.unknowns * (self.unknowns + 2.0 * share * fine_unknowns / nodes)
    }
}
