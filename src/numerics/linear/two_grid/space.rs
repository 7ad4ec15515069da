//! The choice of the preconditioner's coarse space, by what it costs and what it saves.

use nalgebra::DMatrix;

use super::functions::{functions_needed, principal_waves, radius};
use crate::numerics::geometry::{Branch, Shape, Tree, exceeds};
use crate::numerics::integration::{Band, Integrators, KernelMatrix, Pieces};
use crate::numerics::tuning::{policy, seconds, steps};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoarseSpace {
    /// `None` if the space is the whole of the fine one.
    pub band: Option<Band>,
    /// At most.
    pub unknowns: f64,
    /// Rough seconds on one core to assemble and factor it.
    pub cost: f64,
    /// Of the functions that its band needs.
    share: f64,
    resonances: [f64; 2],
}

impl CoarseSpace {
    /// By rows, the orthonormal combinations of a node's polynomials that are in the space.
    pub fn combinations(&self, pieces: &Pieces, shape: &Shape) -> DMatrix<f64> {
        match self.band {
            Some(band) => principal_waves(band, self.share, self.resonances, pieces, shape),
            None => pieces.gram(pieces.of_shape(shape)),
        }
    }

    /// Bytes for its factors.
    pub fn memory(&self) -> f64 {
        8.0 * self.unknowns.powi(2)
    }

    /// Rough seconds on one core, to solve with its factors.
    pub fn correction_cost(&self) -> f64 {
        seconds::COARSE_SOLVE * self.unknowns.powi(2)
    }

    /// Whether its band had to stop short of the waves inside the scatterer.
    pub fn misses_waves(&self) -> bool {
        self.band.is_some_and(|band| band.wavenumber < 0.999 * self.resonances[1])
    }

    pub fn fits(&self) -> bool {
        self.unknowns <= policy::LARGEST_COARSE
    }
}

/// The problem that a coarse space is chosen for.
pub struct FineSpace<'a> {
    pub integrators: &'a Integrators,
    pub tree: &'a Tree,
    /// In the basis of each element.
    pub functions: usize,
    pub kernel: KernelMatrix,
    /// The exterior and the largest interior wavenumber, at which the equation is nearly singular.
    pub resonances: [f64; 2],
    /// Rough seconds for a product with G, on one core.
    pub product_cost: f64,
    /// The bytes that it needs.
    pub product_memory: f64,
}

impl FineSpace<'_> {
    pub fn coarse_space(&self) -> CoarseSpace {
        if self.whole().cost < policy::QUICK_FACTORS {
            return self.whole();
        }
        let usual = self.with_richness(1.0);
        if usual.cost > policy::SLOW_FACTORS {
            self.leaner().unwrap_or(usual)
        } else {
            self.richer(usual)
        }
    }

    /// A larger space saves a few products, so it may cost as much as one more.
    fn richer(&self, usual: CoarseSpace) -> CoarseSpace {
        let spaces = (1..12).map(|step| self.with_richness(policy::RICHER.powi(step)));
        let budget = usual.cost + self.product_cost;
        spaces.take_while(|space| space.fits() && space.cost <= budget).last().unwrap_or(usual)
    }

    /// The best that keeps the whole band; failing that, the largest that can be factored.
    fn leaner(&self) -> Option<CoarseSpace> {
        let richnesses = (0..200).map(|step| policy::LEANER.powi(step));
        let is_wide = |richness: &f64| *richness >= policy::LEAST_SHARE;
        let fitting = |richness| Some(self.with_richness(richness)).filter(CoarseSpace::fits);
        let wide = richnesses.clone().take_while(is_wide).filter_map(fitting);
        wide.min_by(|a, b| self.total_cost(a).total_cmp(&self.total_cost(b)))
            .or_else(|| richnesses.skip_while(is_wide).find_map(fitting))
    }

    /// Products count twice, since several solves often share the factors.
    fn total_cost(&self, space: &CoarseSpace) -> f64 {
        let products = steps::FULL_BAND * self.slowdown(space);
        space.cost + 2.0 * products * (self.product_cost + space.correction_cost())
    }

    /// The factor in products that dropping functions costs. It grows faster for a stronger contrast.
    pub fn slowdown(&self, space: &CoarseSpace) -> f64 {
        let growth = 1.0 + steps::SLOWDOWN * (self.resonances[1] / self.resonances[0] - 1.0);
        space.share.powf(-growth)
    }

    pub fn components(&self) -> usize {
        self.kernel.components.count()
    }

    pub fn unknowns(&self) -> f64 {
        (self.tree.len() * self.functions * self.components()) as f64
    }

    pub fn whole(&self) -> CoarseSpace {
        self.space(None, 1.0, self.tree.len() * self.functions)
    }

    /// Above 1, the band is widened. Below, functions are dropped, and then the band narrows.
    fn with_richness(&self, richness: f64) -> CoarseSpace {
        let roots = || self.tree.roots.iter().map(|root| self.tree.shape(root));
        let largest = roots().map(|shape| radius(self.integrators, shape)).fold(0.0, f64::max);
        let slimness =
            roots().map(|s| s.diameter / radius(self.integrators, s)).fold(f64::MAX, f64::min);
        let share = richness.clamp(policy::LEAST_SHARE, 1.0);
        let wavenumber = self.resonances[1].max(2.0 / largest) * richness / share;
        let widest = policy::LARGEST_NODE_PHASE[self.dimension() - 2] * slimness / wavenumber;
        let spaces = policy::NODE_WIDTHS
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

    fn space(&self, band: Option<Band>, share: f64, functions: usize) -> CoarseSpace {
        // Near pairs of the elements' own functions cost next to nothing, if the kernel is scalar.
        let on_element = if self.components() == 1 { 0 } else { self.functions };
        let polynomials = band.map_or(on_element, |band| {
            let is_node = |shape: &&Shape| !exceeds(shape.diameter, band.width);
            let radii =
                self.tree.shapes.iter().filter(is_node).map(|s| radius(self.integrators, s));
            self.integrators[0].monomials().count(band.degree(radii.fold(0.0, f64::max)))
        });
        let unknowns = (functions * self.components()) as f64;
        let parts = self.kernel.parts.len() as f64;
        let cost =
            seconds::COARSE_ASSEMBLY[self.dimension() - 2] * parts * (polynomials as f64).powi(3)
                + unknowns.powi(2) * (seconds::COARSE_ENTRY + seconds::COARSE_FACTOR * unknowns);
        CoarseSpace { band, unknowns, cost, share, resonances: self.resonances }
    }

    pub fn dimension(&self) -> usize {
        self.integrators[0].tile.dimension
    }
}
