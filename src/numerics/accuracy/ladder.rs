//! The sequence of discretisations that a search tries, and how much the theory says each gains.
//!
//! A *rung* of this ladder is a level and a degree. The *gain* from one rung to another is the
//! factor by which the error falls.
//!
//! Every choice is made from numbers without a unit, so that it is the same in metres and in
//! microns. Logarithms and powers come from `libm`, since the choices enter the cache's keys.

use super::edges::{edge_rate, edge_strength};
use super::regime::{Regime, codimension};
use super::start::{SLACK, digits, first_cells, first_degree, first_elements};
use super::wanted::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::{PairGraph, Resolution};
use crate::numerics::integration::Monomials;
use crate::numerics::problem::{DEFAULT_TOLERANCE, Discretisation, Quadrature, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

/// The tolerance is this part of the accuracy, so that the residual plays no part in the error.
const TOLERANCE_SHARE: f64 = 0.01;
/// GMRES reaches no smaller residual in double precision.
pub const LEAST_TOLERANCE: f64 = 1e-13;
/// Comparing two meshes is informative only if the theory gives at least this gain between them.
const LEAST_GAIN: f64 = 4.0;
/// The least gain between two meshes that are extrapolated from. A smaller one would magnify all
/// other errors too much.
const LEAST_EXTRAPOLATED_GAIN: f64 = 1.45;
/// Beyond these degrees, in the plane and in space, another level is cheaper than another degree.
const HIGHEST_EDGE_DEGREE: [usize; 2] = [5, 4];
/// From this index a contrast counts as strong.
const STRONG_INDEX: f64 = 2.0;
/// The far field on a grid is not expected to converge faster than h to this power.
const FASTEST_GRID_RATE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung {
    pub level: u32,
    pub degree: usize,
}

pub struct Ladder {
    pub regime: Regime,
    pub first: Rung,
    /// The solver's tolerance for the first solves.
    pub tolerance: f64,
    /// The digits that are wanted of the far field, in steps of a half.
    pub digits: f64,
    /// Whether the wave inside is so short, or decays so fast, that the theoretical rate sets in
    /// only on fine meshes.
    pub has_strong_contrast: bool,
    dimension: usize,
    /// The factor by which h shrinks from one level to the next.
    ratio: f64,
    /// For each tile, the number of levels over which h shrinks by that tile's largest ratio.
    levels_per_split: Vec<f64>,
    /// The number of levels that it takes to split every element. If a tile's maps have unequal
    /// ratios, one level splits only the largest elements, which may not be those on the boundary.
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
    pub fn new(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        wanted: Accuracy,
    ) -> Result<Self, Error> {
        let given = problem.discretisation.clone();
        let dimension = scatterer.dimension();
        let is_singular = given.waves.is_strongly_singular();
        let is_grid = given.method.has_cut_cells();
        let regime = Regime::of(scatterer, problem);
        let digits = digits(scatterer, problem, wanted);
        let degree = first_degree(scatterer, problem, regime, digits);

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
        let boundary_splits =
            if given.method.is_conforming() && span > 1 { boundary_splits() } else { None };
        let elements = if is_grid {
            first_cells(scatterer, problem, width(0)?, digits, degree).powi(dimension as i32)
        } else {
            first_elements(scatterer, problem, regime, digits, degree)
        };
        let level = (levels(libm::pow(elements, -1.0 / dimension as f64)) - 0.5).ceil() as u32;

        // Scalar waves take about ten iterations whatever the tolerance. Sound and light take
        // dozens, so for them the default tolerance is loosened to what the accuracy needs.
        let may_loosen = is_singular && given.tolerance == DEFAULT_TOLERANCE;
        let enough = TOLERANCE_SHARE * libm::exp10(-digits);
        let tolerance = if may_loosen { enough } else { enough.min(given.tolerance) };
        Ok(Self {
            regime,
            first: Rung { level, degree },
            tolerance: tolerance.max(LEAST_TOLERANCE),
            digits,
            has_strong_contrast: scatterer.interior_wavenumber(problem)
                > STRONG_INDEX * given.wavenumber,
            dimension,
            ratio,
            levels_per_split: tiles.iter().map(|tile| levels(tile.largest_ratio())).collect(),
            span,
            boundary_splits,
            rate: rate(scatterer, problem, regime, degree),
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

    /// The number of cells along the longest side of an immersed grid.
    pub fn cells(&self, rung: Rung) -> f64 {
        libm::exp2(f64::from(rung.level) / self.dimension as f64).round()
    }

    /// The fewest levels in which the theory gains this factor.
    fn levels_to_gain(&self, gain: f64) -> u32 {
        (libm::log(gain) / (-self.rate * libm::log(self.ratio)) - SLACK).ceil() as u32
    }

    /// The number of levels from one rung to the next.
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

    /// The next rung, when the error is `excess` times too large. Successive grids differ little,
    /// so the search skips those that could not suffice even at the fastest rate. It never more
    /// than halves h in one step.
    pub fn towards(&self, rung: Rung, excess: f64) -> Rung {
        let Regime::Grids { .. } = self.regime else { return self.above(rung) };
        let levels = libm::log(excess) / (-FASTEST_GRID_RATE * libm::log(self.ratio));
        Rung { level: rung.level + (levels as u32).clamp(1, self.dimension as u32), ..rung }
    }

    /// The rung before this one. `None` below level 0, and in a search that raises the degree.
    pub fn below(&self, rung: Rung) -> Option<Rung> {
        let level = rung.level.checked_sub(self.step());
        level.filter(|_| self.regime != Regime::Edges).map(|level| Rung { level, ..rung })
    }

    /// The number of levels between two meshes that are extrapolated from. It is a multiple of the
    /// span, since only then has the whole boundary been refined alike. It is also rounded up to a
    /// power of two: the dragons turn by 45° at each level, so their meshes are alike only every
    /// four.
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
        // At an edge the error goes as (h/(p + 1)²)^rate for large p. At the low degrees used here,
        // p + 2 fits the measured errors better.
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

/// The power of h at which the far field's error falls.
///
/// For scalar waves it is the sum of the rates in L² of the solution and of the adjoint solution, by
/// the paper's theorem on the superconvergence of functionals. On a conforming mesh both are
/// min(p + 1, 2 + s), with s = (n − d)/2.
fn rate(scatterer: &CheckedScatterer, problem: &WaveProblem, regime: Regime, degree: usize) -> f64 {
    let method = problem.discretisation.method;
    let is_scalar = !problem.discretisation.waves.is_strongly_singular();
    let codimension = codimension(scatterer);
    match regime {
        Regime::Levels if method.is_conforming() => {
            (2.0 * (degree + 1) as f64).min(4.0 + codimension)
        }
        // Cells that are weighted by their coverage put the right volume within h of its place.
        Regime::Levels if is_scalar && method.has_coverage() => 1.0,
        // A grid does not follow the boundary, so the sum is min(p + 1, 2 + s) + s, and p ≥ 2.
        Regime::Grids { .. } if is_scalar => 2.0 + codimension,
        // Sound and light are of second order on a smooth boundary. The indicator tells of any edges.
        Regime::Grids { .. } if codimension > 1.0 - 1e-6 => 2.0,
        // The error is in a layer of width h along the boundary, whose volume goes as h^(n − d).
        Regime::Levels | Regime::Fractal | Regime::Grids { .. } => codimension,
        Regime::Edges => edge_rate(edge_strength(problem)),
    }
}
