//! The preconditioner's coarse space: on each node of a coarser mesh, the few combinations of
//! polynomials that best follow waves.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;

use crate::geometry::{Branch, Shape, Tree, Vector, exceeds};
use crate::quadrature::{Band, Calculus, Pieces};

/// The largest matrix to factor: 1.4 GB.
const MOST_UNKNOWNS: f64 = 13_000.0;
/// Seconds on one core to factor a matrix, per cubed unknown.
const FACTOR_COST: f64 = 4e-11;
/// The same to assemble one, per cubed polynomial of a node, in the plane and in space.
const ASSEMBLY_COST: [f64; 2] = [1e-6, 4e-6];
/// Seconds of factoring above which it pays to take fewer functions and more products.
const SLOW: f64 = 2.0;
/// A node's radius times the wavenumber, at most. Large nodes need the fewest unknowns.
const LARGEST_PHASE: [f64; 2] = [10.0, 5.2];
/// A polynomial that keeps less than this of its square norm on the fine mesh is left out.
const LEAST_KEPT: f64 = 0.02;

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
    /// The exterior and the largest interior wavenumber, at which the equation is nearly singular.
    resonances: [f64; 2],
}

/// `share` of the functions that follow the waves on a ball whose radius times their wavenumber is
/// `phase`. The coefficients are tuned so that with all of them GMRES takes about ten steps.
fn functions_needed(dimension: usize, phase: f64, share: f64) -> usize {
    let count = match dimension {
        2 => 4.0 + phase * (2.6 + 0.25 * phase),
        _ => 2.0 + phase * (3.0 + phase * (1.0 + 0.07 * phase)),
    };
    (share * count) as usize
}

fn radius(calculus: &Calculus, shape: &Shape) -> f64 {
    shape.radius * calculus[shape.tile].effective_radius()
}

impl CoarseSpace {
    /// For a mesh with `functions` on each element, on which a product with V takes about
    /// `product_cost` seconds.
    pub fn choose(
        calculus: &Calculus,
        tree: &Tree,
        functions: usize,
        resonances: [f64; 2],
        product_cost: f64,
    ) -> Self {
        let new = |band, share, unknowns: f64, assembly: f64| {
            let cost = assembly + unknowns.powi(2) * (3e-8 + FACTOR_COST * unknowns);
            Self { band, unknowns, cost, share, resonances }
        };
        let whole = new(None, 1.0, (tree.len() * functions) as f64, 0.0);
        if whole.cost < 0.01 {
            return whole;
        }
        let (monomials, radius) =
            (calculus[0].monomials(), |shape: &Shape| radius(calculus, shape));
        let (dimension, roots) = (monomials.dimension(), tree.roots.iter().map(|r| tree.shape(r)));
        let slimness = roots.clone().map(|s| s.diameter / radius(s)).fold(f64::MAX, f64::min);
        let with_nodes = |wavenumber: f64, share: f64, phase: f64| {
            let band = Band { wavenumber, width: phase * slimness / wavenumber };
            let is_split = |shape: &Shape| exceeds(shape.diameter, band.width);
            let needed = |branch: &Branch| {
                let phase = wavenumber * radius(&tree.shapes[branch.shape]);
                functions_needed(dimension, phase, share).min(branch.elements * functions)
            };
            let unknowns = tree.sum(|branch| is_split(&tree.shapes[branch.shape]), needed);
            let largest =
                tree.shapes.iter().filter(|s| !is_split(s)).map(radius).fold(0.0, f64::max);
            let polynomials = monomials.count(band.degree(largest)) as f64;
            new(
                Some(band),
                share,
                unknowns as f64,
                ASSEMBLY_COST[dimension - 2] * polynomials.powi(3),
            )
        };
        let cheaper = |a: Self, b: Self| if b.cost < a.cost { b } else { a };
        let least = resonances[1].max(2.0 / roots.map(radius).fold(0.0, f64::max));
        // Above 1, the band is widened. Below, functions are dropped, and then the band narrows.
        let with_richness = |richness: f64| {
            let share = richness.clamp(0.6, 1.0);
            let [a, b, c] = [1.0, 0.7, 0.4].map(|part| {
                with_nodes(least * richness / share, share, part * LARGEST_PHASE[dimension - 2])
            });
            cheaper(cheaper(a, b), cheaper(c, whole))
        };
        let (fits, usual) = (|space: &Self| space.unknowns <= MOST_UNKNOWNS, with_richness(1.0));
        if usual.cost > SLOW {
            // Measured: the stronger the contrast, the faster products grow as functions are dropped.
            // They count twice, since several solves often share the factors.
            let growth = 1.0 + 3.2 * (resonances[1] / resonances[0] - 1.0);
            let with_products = |space: &Self| {
                let (products, step) =
                    (10.0 * space.share.powf(-growth), 1e-9 * space.unknowns.powi(2));
                space.cost + 2.0 * products * (product_cost + step)
            };
            let leaner = (0..200).map(|step| with_richness(0.92f64.powi(step))).filter(fits);
            let is_full_band =
                |space: &Self| space.band.is_none_or(|b| b.wavenumber > 0.95 * least);
            let best = leaner
                .clone()
                .take_while(is_full_band)
                .min_by(|a, b| with_products(a).total_cmp(&with_products(b)));
            return best.or_else(|| leaner.clone().next()).unwrap_or(usual);
        }
        // A larger space saves a few products, so it may cost as much as one more.
        let is_affordable = |space: &Self| fits(space) && space.cost <= usual.cost + product_cost;
        let richer = (1..12).map(|step| with_richness(1.15f64.powi(step)));
        richer.take_while(is_affordable).last().unwrap_or(usual)
    }

    /// Bytes for its factors.
    pub fn memory(&self) -> f64 {
        8.0 * self.unknowns.powi(2)
    }

    /// By rows, the orthonormal combinations of a node's polynomials that are in the space.
    pub(super) fn combinations(&self, pieces: &Pieces, shape: &Shape) -> DMatrix<f64> {
        let piece = pieces.of_shape(shape);
        let Some(band) = self.band else { return pieces.gram(piece) };
        let (dimension, radius) = (pieces.monomials().dimension(), radius(&pieces.calculus, shape));
        let orthonormal = leading(pieces.gram(piece), usize::MAX, |value| {
            (value > LEAST_KEPT).then(|| value.sqrt().recip())
        });
        // The principal components of plane waves, with most weight on those that resonate.
        let background = (1..=6)
            .map(|i| 0.25 * f64::from(i))
            .map(|part| (part * band.wavenumber, 0.03 * part / (1.0 + part.powi(8))));
        let resonant = self.resonances.map(|k| k.min(band.wavenumber));
        let mut waves = Vec::new();
        for (k, weight) in background.chain(resonant.into_iter().zip([0.5, 1.0])) {
            for direction in half_sphere(dimension, band.degree(radius) + 2) {
                let means = pieces.plane_wave_means(piece, &(k * direction));
                waves.extend(means.iter().map(|mean| weight.sqrt() * mean.re));
                waves.extend(means.iter().map(|mean| weight.sqrt() * mean.im));
            }
        }
        let count = pieces[piece].functions;
        let waves = &orthonormal * DMatrix::from_vec(count, waves.len() / count, waves);
        let wanted = functions_needed(dimension, band.wavenumber * radius, self.share);
        leading(&waves * waves.transpose(), wanted, |_| Some(1.0)) * orthonormal
    }
}

/// By rows, at most `count` eigenvectors, the largest eigenvalues' first, each times its `scale`.
fn leading(matrix: DMatrix<f64>, count: usize, scale: impl Fn(f64) -> Option<f64>) -> DMatrix<f64> {
    let eigen = matrix.symmetric_eigen();
    let mut pairs: Vec<_> =
        eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(a.0));
    let rows = pairs.iter().map_while(|(value, vector)| Some(scale(**value)? * vector.transpose()));
    DMatrix::from_rows(&rows.take(count).collect::<Vec<_>>())
}

/// Evenly spread directions, enough to tell apart harmonics of this degree. No two are opposite.
fn half_sphere(dimension: usize, degree: usize) -> impl Iterator<Item = Vector> {
    let count = degree.pow(dimension as u32 - 1);
    (0..count).map(move |i| {
        let part = (i as f64 + 0.5) / count as f64;
        let (z, angle) =
            if dimension == 2 { (0.0, PI * part) } else { (part, TAU * 0.618_034 * i as f64) };
        let across = (1.0 - z * z).sqrt();
        Vector::new(across * angle.cos(), across * angle.sin(), z)
    })
}
