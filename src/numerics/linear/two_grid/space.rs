//! The choice of the preconditioner's coarse space, by what it costs and what it saves.

use super::functions::{functions_needed, radius};
use crate::numerics::geometry::{Branch, Shape, Tree, exceeds};
use crate::numerics::integration::{Band, Integrators};

/// The largest matrix to factor: 1.4 GB.
const MOST_UNKNOWNS: f64 = 13_000.0;
/// Seconds on one core to factor a matrix, per cubed unknown.
const FACTOR_COST: f64 = 4e-11;
/// The same to assemble one, per cubed polynomial of a node, in the plane and in space.
const ASSEMBLY_COST: [f64; 2] = [1e-6, 4e-6];
/// Seconds below which no smaller space than the whole is looked for.
const INSTANT: f64 = 0.01;
/// Seconds above which it pays to take fewer functions and more products.
const SLOW: f64 = 2.0;
/// A node's radius times the wavenumber, at most. Large nodes need the fewest unknowns.
const LARGEST_PHASE: [f64; 2] = [10.0, 5.2];
/// With less than this share of its functions, a band is better narrowed.
const LEAST_SHARE: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoarseSpace {
    /// `None` if the space is the whole of the fine one.
    pub band: Option<Band>,
    /// At most.
    pub unknowns: f64,
    /// Rough seconds on one core to assemble and factor it.
    pub cost: f64,
    /// Of the functions that its band needs.
    pub share: f64,
    pub resonances: [f64; 2],
}

impl CoarseSpace {
    /// Bytes for its factors.
    pub fn memory(&self) -> f64 {
        8.0 * self.unknowns.powi(2)
    }

    fn fits(&self) -> bool {
        self.unknowns <= MOST_UNKNOWNS
    }
}

/// The problem that a coarse space is chosen for.
pub struct FineSpace<'a> {
    pub integrators: &'a Integrators,
    pub tree: &'a Tree,
    /// On each element.
    pub functions: usize,
    /// The exterior and the largest interior wavenumber, at which the equation is nearly singular.
    pub resonances: [f64; 2],
    /// Rough seconds for a product with V, on one core.
    pub product_cost: f64,
}

impl FineSpace<'_> {
    pub fn coarse_space(&self) -> CoarseSpace {
        if self.whole().cost < INSTANT {
            return self.whole();
        }
        let usual = self.with_richness(1.0);
        if usual.cost > SLOW { self.leaner().unwrap_or(usual) } else { self.richer(usual) }
    }

    /// A larger space saves a few products, so it may cost as much as one more.
    fn richer(&self, usual: CoarseSpace) -> CoarseSpace {
        let spaces = (1..12).map(|step| self.with_richness(1.15f64.powi(step)));
        let budget = usual.cost + self.product_cost;
        spaces.take_while(|space| space.fits() && space.cost <= budget).last().unwrap_or(usual)
    }

    /// The best that keeps the whole band; failing that, the largest that can be factored.
    fn leaner(&self) -> Option<CoarseSpace> {
        let richnesses = (0..200).map(|step| 0.92f64.powi(step));
        let (wide, narrow): (Vec<_>, Vec<_>) =
            richnesses.partition(|&richness| richness >= LEAST_SHARE);
        let [wide, mut narrow] = [wide, narrow].map(|richnesses| {
            richnesses
                .into_iter()
                .map(|richness| self.with_richness(richness))
                .filter(CoarseSpace::fits)
        });
        wide.min_by(|a, b| self.total_cost(a).total_cmp(&self.total_cost(b)))
            .or_else(|| narrow.next())
    }

    /// Products count twice, since several solves often share the factors.
    fn total_cost(&self, space: &CoarseSpace) -> f64 {
        // Measured: the stronger the contrast, the faster products grow as functions are dropped.
        let growth = 1.0 + 3.2 * (self.resonances[1] / self.resonances[0] - 1.0);
        let (products, correction) =
            (10.0 * space.share.powf(-growth), 1e-9 * space.unknowns.powi(2));
        space.cost + 2.0 * products * (self.product_cost + correction)
    }

    fn whole(&self) -> CoarseSpace {
        self.space(None, 1.0, self.tree.len() * self.functions)
    }

    /// Above 1, the band is widened. Below, functions are dropped, and then the band narrows.
    fn with_richness(&self, richness: f64) -> CoarseSpace {
        let roots = || self.tree.roots.iter().map(|root| self.tree.shape(root));
        let largest = roots().map(|shape| radius(self.integrators, shape)).fold(0.0, f64::max);
        let slimness =
            roots().map(|s| s.diameter / radius(self.integrators, s)).fold(f64::MAX, f64::min);
        let share = richness.clamp(LEAST_SHARE, 1.0);
        let wavenumber = self.resonances[1].max(2.0 / largest) * richness / share;
        let widest = LARGEST_PHASE[self.dimension() - 2] * slimness / wavenumber;
        let spaces = [1.0, 0.7, 0.4]
            .map(|part| self.on_band(Band { wavenumber, width: part * widest }, share));
        spaces.into_iter().fold(self.whole(), |a, b| if b.cost < a.cost { b } else { a })
    }

    fn on_band(&self, band: Band, share: f64) -> CoarseSpace {
        let shape = |branch: &Branch| &self.tree.shapes[branch.shape];
        let needed = |branch: &Branch| {
            let phase = band.wavenumber * radius(self.integrators, shape(branch));
            functions_needed(self.dimension(), phase, share).min(branch.elements * self.functions)
        };
        let unknowns = self.tree.sum(|branch| exceeds(shape(branch).diameter, band.width), needed);
        self.space(Some(band), share, unknowns)
    }

    fn space(&self, band: Option<Band>, share: f64, unknowns: usize) -> CoarseSpace {
        let polynomials = band.map_or(0, |band| {
            let is_node = |shape: &&Shape| !exceeds(shape.diameter, band.width);
            let radii =
                self.tree.shapes.iter().filter(is_node).map(|s| radius(self.integrators, s));
            self.integrators[0].monomials().count(band.degree(radii.fold(0.0, f64::max)))
        });
        let (unknowns, resonances) = (unknowns as f64, self.resonances);
        let cost = ASSEMBLY_COST[self.dimension() - 2] * (polynomials as f64).powi(3)
            + unknowns.powi(2) * (3e-8 + FACTOR_COST * unknowns);
        CoarseSpace { band, unknowns, cost, share, resonances }
    }

    fn dimension(&self) -> usize {
        self.integrators[0].tile.dimension
    }
}
