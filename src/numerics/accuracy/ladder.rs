//! The sequence of discretisations that a search tries, and how much the theory says each gains.
//!
//! A *rung* of this ladder is a level and a degree. The *gain* from one rung to another is the
//! factor by which the error falls.
//!
//! Every choice is made from numbers without a unit, so that it is the same in metres and in
//! microns. Logarithms and powers come from `libm`, since the choices enter the cache's keys.

use super::edges::{edge_rate, edge_strength};
use super::estimate::wave_ratio;
use super::regime::{Regime, codimension};
use super::start::{SLACK, digits, first_cells, first_degree, first_elements};
use super::wanted::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::Resolution;
use crate::numerics::integration::Monomials;
use crate::numerics::problem::{DEFAULT_TOLERANCE, Discretisation, Quadrature, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

/// The tolerance is this part of the accuracy, so that the residual plays no part in the error.
const TOLERANCE_SHARE: f64 = 0.01;
/// GMRES reaches no smaller residual in double precision.
pub const LEAST_TOLERANCE: f64 = 1e-13;
/// The least gain between two meshes that are extrapolated from. A smaller one would magnify all
/// other errors too much.
const LEAST_EXTRAPOLATED_GAIN: f64 = 1.45;
/// Beyond these degrees, in the plane and in space, another level is cheaper than another degree.
const HIGHEST_EDGE_DEGREE: [usize; 2] = [5, 4];
/// More levels than any search climbs in one step.
const LONGEST_CLIMB: u32 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung {
    pub level: u32,
    pub degree: usize,
}

#[derive(Clone)]
pub struct Ladder {
    pub regime: Regime,
    pub first: Rung,
    /// The solver's tolerance for the first solves.
    pub tolerance: f64,
    /// The digits that are wanted of the far field, in steps of a half.
    pub digits: f64,
    dimension: usize,
    /// The factor by which h shrinks from one level to the next.
    ratio: f64,
    /// For each tile, the number of levels over which h shrinks by that tile's largest ratio.
    levels_per_split: Vec<f64>,
    /// The number of levels that it takes to split every element. If a tile's maps have unequal
    /// ratios, one level splits only the largest elements, which may not be those on the boundary.
    span: u32,
    /// The far field's error goes as h to this power.
    rate: f64,
    /// The h of level 0.
    coarsest: f64,
    /// The wavenumber that the elements must resolve.
    interior: f64,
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
            dimension,
            ratio,
            levels_per_split: tiles.iter().map(|tile| levels(tile.largest_ratio())).collect(),
            span,
            rate: rate(scatterer, problem, regime, degree),
            coarsest: width(0)?,
            interior: scatterer.resolved_wavenumber(problem),
            given,
        })
    }

    pub fn discretisation(&self, rung: Rung, tolerance: f64) -> Discretisation {
        let resolution = match self.regime {
            Regime::Grids => Resolution::Width(self.coarsest / self.cells(rung)),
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

    /// The least rung that is finer everywhere.
    pub fn above(&self, rung: Rung) -> Rung {
        if rung.degree < self.highest_degree(rung) {
            return Rung { degree: rung.degree + 1, ..rung };
        }
        let finer = self.finer_than(rung).find(|&finer| self.gain(rung, finer) > 1.0);
        finer.unwrap_or(Rung { level: rung.level + 1, ..rung })
    }

    /// The greatest that is coarser everywhere, if there is one.
    pub fn below(&self, rung: Rung) -> Option<Rung> {
        if self.regime == Regime::Edges && rung.degree > 1 {
            return Some(Rung { degree: rung.degree - 1, ..rung });
        }
        let coarser = |level| Rung { level, ..rung };
        let levels = (0..=rung.level.checked_sub(self.span)?).rev();
        levels.map(coarser).find(|&coarser| self.gain(coarser, rung) > 1.0)
    }

    fn highest_degree(&self, from: Rung) -> usize {
        let highest =
            if self.regime == Regime::Edges { HIGHEST_EDGE_DEGREE[self.dimension - 2] } else { 0 };
        highest.max(from.degree)
    }

    /// The rungs that a search may climb to from this one, level by level.
    pub fn finer_than(&self, rung: Rung) -> impl Iterator<Item = Rung> {
        let degrees = rung.degree..=self.highest_degree(rung);
        let levels = rung.level..rung.level + LONGEST_CLIMB;
        levels
            .flat_map(move |level| degrees.clone().map(move |degree| Rung { level, degree }))
            .skip(1)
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

    /// The factor by which the theory says that the error falls, on the tile that gains least.
    pub fn gain(&self, coarser: Rung, finer: Rung) -> f64 {
        // At an edge the error goes as (h/(p + 1)²)^rate for large p. At the low degrees used here,
        // p + 2 fits the measured errors better.
        let degrees = (finer.degree + 2) as f64 / (coarser.degree + 2) as f64;
        libm::pow(degrees * degrees * self.refinement(coarser, finer), self.rate)
    }

    /// The same for the error of resolving the wave.
    pub fn wave_gain(&self, coarser: Rung, finer: Rung) -> f64 {
        let width = self.coarsest / self.refinement(Rung { level: 0, ..coarser }, coarser);
        let remainder = |rung: Rung| -> f64 {
            let phase = self.interior * width / self.refinement(coarser, rung);
            let spread = phase * phase / (12 * self.dimension) as f64;
            (1..=rung.degree + 1).map(|degree| wave_ratio(spread, degree)).product()
        };
        (remainder(coarser) / remainder(finer)).max(self.gain(coarser, finer))
    }

    /// The factor by which every element shrinks.
    fn refinement(&self, coarser: Rung, finer: Rung) -> f64 {
        if self.regime == Regime::Grids {
            return self.cells(finer) / self.cells(coarser);
        }
        let levels = f64::from(finer.level) - f64::from(coarser.level);
        let used = |per_split: &f64| (levels / per_split + SLACK).floor() * per_split;
        libm::pow(self.ratio, -self.levels_per_split.iter().map(used).fold(levels, f64::min))
    }

    /// The factor by which the theory says that the error has fallen since level 0.
    pub fn total_gain(&self, rung: Rung) -> f64 {
        self.gain(Rung { level: 0, ..rung }, rung)
    }

    /// About how many times more unknowns `finer` has.
    pub fn growth(&self, coarser: Rung, finer: Rung) -> f64 {
        let functions = |rung: Rung| Monomials::of(self.dimension).count(rung.degree) as f64;
        let levels = f64::from(finer.level) - f64::from(coarser.level);
        functions(finer)
            / functions(coarser)
            / libm::pow(self.ratio, levels * self.dimension as f64)
    }

    /// In proportion to the work of a solve, whose blocks grow as the square of an element's functions.
    pub fn cost(&self, rung: Rung) -> f64 {
        let functions = Monomials::of(self.dimension).count(rung.degree) as f64;
        self.growth(Rung { level: 0, degree: 0 }, rung) * functions.sqrt()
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
        Regime::Grids if is_scalar => 2.0 + codimension,
        // Sound and light are of second order on a smooth boundary. The indicator tells of any edges.
        Regime::Grids if codimension > 1.0 - 1e-6 => 2.0,
        // The error is in a layer of width h along the boundary, whose volume goes as h^(n − d).
        Regime::Levels | Regime::Fractal | Regime::Grids => codimension,
        Regime::Edges => edge_rate(edge_strength(problem)),
    }
}
