//! The discretisations that a search climbs, and the rate at which the theory says that they gain.
//!
//! Every choice is made from numbers without a unit, so that it is the same in metres and in
//! microns. Logarithms and powers come from `libm`, since the choices enter the cache's keys.

use super::edges::{edge_rate, edge_strength};
use super::regime::{Regime, roughness};
use super::start::{SLACK, digits, first_cells, first_degree, first_elements};
use super::wanted::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::{PairGraph, Resolution};
use crate::numerics::integration::Monomials;
use crate::numerics::media::interior_wavenumber;
use crate::numerics::problem::{DEFAULT_TOLERANCE, Discretisation, Problem, Quadrature};
use crate::numerics::scatterer::Scatterer;

/// The tolerance is this part of the accuracy, so that the residual plays no part in the error.
const TOLERANCE_SHARE: f64 = 0.01;
/// GMRES reaches no smaller residual in double precision.
pub const LEAST_TOLERANCE: f64 = 1e-13;
/// Two meshes tell something only if the theory makes the second this much better.
const LEAST_GAIN: f64 = 4.0;
/// The same for two meshes that are extrapolated from, which magnifies every other error.
const LEAST_EXTRAPOLATED_GAIN: f64 = 1.45;
/// Beyond these degrees, in the plane and in space, another level is cheaper than another degree.
const HIGHEST_EDGE_DEGREE: [usize; 2] = [5, 4];
/// From this index a contrast counts as strong.
const STRONG_INDEX: f64 = 2.0;
/// The far field on a grid is not expected to converge faster than h to this power.
const QUICK_RATE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung {
    pub level: u32,
    pub degree: usize,
}

pub struct Ladder {
    pub regime: Regime,
    pub first: Rung,
    /// Of the first solves.
    pub tolerance: f64,
    /// The digits that are wanted of the far field, in steps of a half.
    pub digits: f64,
    /// Whether waves inside are so short, or decay so fast, that the rate sets in late.
    pub is_strong: bool,
    dimension: usize,
    /// Of one level's width to the last's.
    ratio: f64,
    /// For each tile, the levels in which its elements shrink by its largest ratio.
    levels_per_split: Vec<f64>,
    /// The levels that it takes to split every element. One level may leave the boundary as it was.
    span: u32,
    /// For each part, the level at which it is first split, and the levels between two splits of
    /// the elements along its boundary. `None` if some are split at other levels than the rest.
    boundary_splits: Option<Vec<[f64; 2]>>,
    /// The far field's error goes as h to this power.
    rate: f64,
    /// The h of level 0.
    coarsest: f64,
    given: Discretisation,
}

impl Ladder {
    pub fn new(scatterer: &Scatterer, problem: &Problem, wanted: Accuracy) -> Result<Self, Error> {
        let given = problem.discretisation.clone();
        let dimension = scatterer.dimension();
        let roughness = roughness(scatterer);
        let is_conforming = given.method.is_conforming();
        let is_scalar = !given.waves.is_strongly_singular();
        let is_grid = given.method.has_cut_cells();
        let regime = Regime::of(scatterer, problem);
        let digits = digits(scatterer, problem, wanted);
        let degree = first_degree(scatterer, problem, regime, digits);
        let rate = match regime {
            // Twice the paper's rate in L², which is min(p + 1, 2 + (n − d)/2).
            Regime::Levels if is_conforming => (2.0 * (degree + 1) as f64).min(4.0 + roughness),
            // Cells that count as far as they are filled hold the right volume, to within h.
            Regime::Levels if is_scalar && given.method.has_coverage() => 1.0,
            Regime::Levels | Regime::Fractal => roughness,
            // The paper's min(p + 1, 2 + s) + s, with s = (n − d)/2, for a degree of at least 2.
            Regime::Grids { .. } if is_scalar => 2.0 + roughness,
            Regime::Grids { .. } => roughness,
            Regime::Edges => edge_rate(edge_strength(problem)),
        };

        let width = |level: u32| scatterer.mesh_width(given.method, Resolution::Level(level));
        let ratio =
            if is_grid { libm::exp2(-1.0 / dimension as f64) } else { width(1)? / width(0)? };
        let levels = |shrinking: f64| libm::log(shrinking) / libm::log(ratio);
        let region = &scatterer.element_tiles(given.method)?.region;
        let tiles = &region.tiles;
        let ratios = tiles.iter().flat_map(|tile| &tile.maps).map(|map| map.ratio);
        let span =
            if is_grid { 1 } else { (levels(ratios.fold(1.0, f64::min)) - SLACK).ceil() as u32 };
        let boundary_splits = || {
            let ratios: Vec<_> = region.graphs.iter().map(PairGraph::boundary_ratio).collect();
            let parts = region.parts.iter().map(|part| {
                let size = part.map.ratio * tiles[part.tile].diameter / region.largest_part();
                Some([levels(size), levels(ratios[part.tile]?)])
            });
            parts.collect()
        };
        let boundary_splits = if is_conforming && span > 1 { boundary_splits() } else { None };
        let elements = match is_grid {
            true => {
                first_cells(scatterer, problem, width(0)?, digits, degree).powi(dimension as i32)
            }
            false => first_elements(scatterer, problem, regime, digits, degree),
        };
        let level = (levels(libm::pow(elements, -1.0 / dimension as f64)) - 0.5).ceil() as u32;

        // Scalar waves take about ten iterations whatever the tolerance. The others take dozens.
        let is_free = !is_scalar && given.tolerance == DEFAULT_TOLERANCE;
        let enough = TOLERANCE_SHARE * libm::exp10(-digits);
        let tolerance = if is_free { enough } else { enough.min(given.tolerance) };
        Ok(Self {
            regime,
            first: Rung { level, degree },
            tolerance: tolerance.max(LEAST_TOLERANCE),
            digits,
            is_strong: interior_wavenumber(scatterer.domain(), problem)
                > STRONG_INDEX * given.wavenumber,
            dimension,
            ratio,
            levels_per_split: tiles.iter().map(|tile| levels(tile.largest_ratio())).collect(),
            span,
            boundary_splits,
            rate,
            coarsest: width(0)?,
            given,
        })
    }

    pub fn discretisation(&self, rung: Rung, tolerance: f64) -> Discretisation {
        let resolution = match self.regime {
            Regime::Grids { .. } => Resolution::Width(self.coarsest / self.cells(rung)),
            _ => Resolution::Level(rung.level),
        };
        Discretisation {
            resolution,
            degree: rung.degree,
            quadrature: Quadrature::Exact,
            tolerance,
            ..self.given.clone()
        }
    }

    /// Along the longest side of an immersed grid.
    pub fn cells(&self, rung: Rung) -> f64 {
        libm::exp2(f64::from(rung.level) / self.dimension as f64).round()
    }

    /// The fewest levels in which the theory gains this factor.
    fn levels_to_gain(&self, gain: f64) -> u32 {
        (libm::log(gain) / (-self.rate * libm::log(self.ratio)) - SLACK).ceil() as u32
    }

    fn step(&self) -> u32 {
        match self.regime {
            Regime::Levels => self.levels_to_gain(LEAST_GAIN),
            Regime::Edges | Regime::Fractal | Regime::Grids { .. } => 1,
        }
    }

    pub fn above(&self, rung: Rung) -> Rung {
        if self.regime == Regime::Edges && rung.degree < HIGHEST_EDGE_DEGREE[self.dimension - 2] {
            return Rung { degree: rung.degree + 1, ..rung };
        }
        Rung { level: rung.level + self.step(), ..rung }
    }

    /// The next rung, when the error is this many times too large. Grids are close together, so
    /// some are skipped: as many as even a quick convergence would need, up to half the width.
    pub fn towards(&self, rung: Rung, excess: f64) -> Rung {
        let Regime::Grids { .. } = self.regime else { return self.above(rung) };
        let levels = libm::log(excess) / (-QUICK_RATE * libm::log(self.ratio));
        Rung { level: rung.level + (levels as u32).clamp(1, self.dimension as u32), ..rung }
    }

    /// `None` under the coarsest mesh, and where degrees are added.
    pub fn below(&self, rung: Rung) -> Option<Rung> {
        let level = rung.level.checked_sub(self.step());
        level.filter(|_| self.regime != Regime::Edges).map(|level| Rung { level, ..rung })
    }

    /// The levels between two meshes that are extrapolated from: whole spans, since only then has
    /// the whole boundary been refined alike. The dragons need three levels, but turn by 45° in
    /// each, and it takes four to bring their axes back.
    pub fn extrapolation_lag(&self) -> u32 {
        self.levels_to_gain(LEAST_EXTRAPOLATED_GAIN).next_power_of_two().next_multiple_of(self.span)
    }

    /// Whether every element of `coarser` is larger than those of `finer` there, or of lower degree.
    pub fn is_wholly_coarser(&self, coarser: Rung, finer: Rung) -> bool {
        coarser.level + self.span <= finer.level || coarser.degree < finer.degree
    }

    /// Whether every element along the boundary is known to be smaller in `finer`.
    pub fn splits_boundary(&self, coarser: Rung, finer: Rung) -> bool {
        let is_split = |&[first, period]: &[f64; 2]| {
            let splits = |rung: Rung| ((f64::from(rung.level) - first) / period - SLACK).ceil();
            splits(finer) > splits(coarser).max(0.0)
        };
        self.boundary_splits.as_ref().is_some_and(|parts| parts.iter().all(is_split))
    }

    /// The factor by which the theory says that the error falls, on the tile that gains least.
    pub fn gain(&self, coarser: Rung, finer: Rung) -> f64 {
        if let Regime::Grids { .. } = self.regime {
            return libm::pow(self.cells(finer) / self.cells(coarser), self.rate);
        }
        let levels = f64::from(finer.level - coarser.level);
        let used = |per_split: &f64| (levels / per_split + SLACK).floor() * per_split;
        let levels = self.levels_per_split.iter().map(used).fold(levels, f64::min);
        // At low degrees p + 2 fits what is seen at edges better than the limit's p + 1 does.
        let degrees = (finer.degree + 2) as f64 / (coarser.degree + 2) as f64;
        libm::pow(degrees * degrees / libm::pow(self.ratio, levels), self.rate)
    }

    /// The factor by which the theory says that the error has fallen since level 0.
    pub fn total_gain(&self, rung: Rung) -> f64 {
        self.gain(Rung { level: 0, ..rung }, rung)
    }

    /// About how many times more unknowns `finer` has.
    pub fn growth(&self, coarser: Rung, finer: Rung) -> f64 {
        let functions = |rung: Rung| Monomials::of(self.dimension).count(rung.degree) as f64;
        let power = f64::from(finer.level - coarser.level) * self.dimension as f64;
        functions(finer) / functions(coarser) / libm::pow(self.ratio, power)
    }
}
