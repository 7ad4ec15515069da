//! One search, and its true error according to far better solves.

use std::convert::Infallible;
use std::slice;

use num_complex::Complex64;

use super::series;
use crate::numerics::accuracy::ladder::{Ladder, Rung};
use crate::numerics::accuracy::pattern::Pattern;
use crate::numerics::accuracy::regime::Regime;
use crate::numerics::geometry::{Geometry, Method, Point, Resolution};
use crate::numerics::problem::DEFAULT_TOLERANCE;
use crate::numerics::tests::scalar_problem;
use crate::numerics::*;

/// A search is refused larger solves, which keeps it short.
const MOST_UNKNOWNS: f64 = 1.2e5;
/// No solve, even for a reference, may take more bytes.
const MOST_MEMORY: f64 = 4e9;

#[derive(Clone)]
pub struct Trial {
    pub scatterer: CheckedScatterer,
    pub problem: WaveProblem,
    pub wanted: Accuracy,
    /// A reference has elements no wider than this, so that it cannot miss what a search may miss.
    pub reference_width: f64,
    pub most_unknowns: f64,
    /// By default the references are conforming solves of the scatterer itself.
    pub known: Option<Reference>,
}

/// Where the far field of an immersed scatterer is known from.
#[derive(Clone)]
pub enum Reference {
    /// The series for a disc or a ball.
    Round { radius: f64 },
    /// Solves of the same shape as a union of tiles.
    Conforming(CheckedScatterer),
}

pub struct Searched {
    pub search: AccuracySearch,
    /// In the order in which they were asked for.
    pub solves: Vec<Discretisation>,
    pub far_field: Option<Pattern>,
}

/// A search's true error over what its accuracy allows, and the reference's own error likewise.
#[derive(Clone, Copy, Debug)]
pub struct TrueError {
    pub ratio: f64,
    pub doubt: f64,
    /// The true error over the estimated one.
    pub over_estimate: f64,
}

impl Trial {
    /// Scalar waves, from an oblique direction.
    pub fn new(
        scatterer: &CheckedScatterer,
        wavenumber: f64,
        m: Contrast,
        wanted: Accuracy,
    ) -> Self {
        let mut problem = scalar_problem(vec![m; scatterer.domain().solids.len()], 0, 0);
        problem.discretisation.wavenumber = wavenumber;
        problem.discretisation.tolerance = DEFAULT_TOLERANCE;
        problem.max_iterations = 1000;
        Self {
            scatterer: scatterer.clone(),
            problem,
            wanted,
            reference_width: f64::INFINITY,
            most_unknowns: MOST_UNKNOWNS,
            known: None,
        }
    }

    pub fn on(geometry: impl Into<Geometry>, k: f64, m: Contrast, wanted: Accuracy) -> Self {
        Self::new(&CheckedScatterer::new(&geometry.into()).unwrap(), k, m, wanted)
    }

    fn with(&self, discretisation: &Discretisation) -> WaveProblem {
        WaveProblem { discretisation: discretisation.clone(), ..self.problem.clone() }
    }

    fn fits(&self, discretisation: &Discretisation, most_unknowns: f64) -> bool {
        let estimate = Estimate::new(&self.scatterer, &self.with(discretisation)).unwrap();
        estimate.unknowns <= most_unknowns && estimate.memory <= MOST_MEMORY
    }

    /// What `observe` finds of a solve. `None` if GMRES stalls.
    fn solve<T>(
        &self,
        discretisation: &Discretisation,
        observe: impl Fn(&SolvedProblem, &GalerkinSystem) -> Result<T, Error>,
    ) -> Option<T> {
        let problem = &self.with(discretisation);
        let space = &Space::build(&self.scatterer, discretisation).unwrap();
        let system = GalerkinSystem::assemble(space).unwrap();
        let solution = &system.solve(problem, &|_, _| ()).unwrap();
        let solved = SolvedProblem { space, problem, solution };
        solution.summary.converged.then(|| observe(&solved, &system).unwrap())
    }

    fn pattern(&self, values: Vec<Complex64>) -> Pattern {
        let components = self.problem.discretisation.waves.reported(self.scatterer.dimension());
        Pattern { values, components }
    }

    /// The largest modulus of the far field on the search's first mesh.
    pub fn first_far_field(&self) -> f64 {
        let search = AccuracySearch::new(&self.scatterer, &self.problem, self.wanted).unwrap();
        self.far_field(&search.pending().unwrap(), &search.directions())
            .map_or(0.0, |found| found.largest())
    }

    pub fn far_field(&self, on: &Discretisation, towards: &[Point]) -> Option<Pattern> {
        Some(self.pattern(self.solve(on, |solved, _| solved.far_field(towards, None))?))
    }

    pub fn search(&self) -> Searched {
        let mut search = AccuracySearch::new(&self.scatterer, &self.problem, self.wanted).unwrap();
        let mut solves = Vec::new();
        let mut far_fields = Vec::new();
        let mut find = |(search, mesh): &(&mut AccuracySearch, Discretisation)| {
            let (directions, fits) = (&search.directions(), self.fits(mesh, self.most_unknowns));
            let evidence = fits.then(|| {
                self.solve(mesh, |it, system| Evidence::of(it, directions, || Ok(system)))
            });
            let evidence = evidence.flatten();
            far_fields.push(
                evidence.as_ref().map_or(self.pattern(Vec::new()), |it| it.values[0].clone()),
            );
            solves.push(mesh.clone());
            evidence.ok_or(Obstacle {
                cause: if fits { "stalled" } else { "too large" }.into(),
                is_refusal: !fits,
            })
        };
        let Ok(()) = run_searches::<_, Infallible>(
            slice::from_mut(&mut search),
            |it| it,
            |round| Ok(vec![find(&round[0])]),
        );
        let far_field = match *search.terms() {
            [(only, _)] => Some(far_fields[only].clone()),
            [(a, first), (b, second)] => {
                Some(far_fields[a].combined(first, &far_fields[b], second))
            }
            _ => None,
        };
        Searched { search, solves, far_field }
    }

    /// The same problem on a union of tiles, by the conforming method.
    fn on_tiles(&self, tiles: &CheckedScatterer) -> Self {
        let mut trial = Self { scatterer: tiles.clone(), known: None, ..self.clone() };
        trial.problem.discretisation.method = Method::Conforming;
        for properties in [&mut trial.problem.contrasts, &mut trial.problem.densities] {
            *properties =
                properties.iter().cycle().take(tiles.domain().solids.len()).cloned().collect();
        }
        trial
    }

    /// Better references are refined until they show on which side of its accuracy the
    /// search ended. A reference's own error is taken to be its whole change from the one before.
    pub fn true_error(&self, searched: &Searched) -> Option<TrueError> {
        let found = searched.far_field.as_ref()?;
        let last = &searched.solves[searched.search.terms()[0].0];
        match &self.known {
            None => {}
            Some(Reference::Conforming(tiles)) => return self.on_tiles(tiles).true_error(searched),
            Some(Reference::Round { radius }) => {
                let directions = &searched.search.directions();
                let dimension = self.scatterer.dimension();
                let exact =
                    self.pattern(series::far_field(dimension, *radius, &self.problem, directions));
                let error = found.distance(&exact);
                let over_estimate = error / searched.search.estimate()?.far_field;
                let ratio = error / self.wanted.allowed(exact.largest());
                return Some(TrueError { ratio, doubt: 0.0, over_estimate });
            }
        }
        let ladder = Ladder::new(&self.scatterer, &self.problem, self.wanted).unwrap();
        let is_conforming = last.method.is_conforming();
        let width = |level| self.scatterer.mesh_width(Method::Conforming, Resolution::Level(level));
        let last_width = self.scatterer.mesh_width(last.method, last.resolution).unwrap();
        // Other methods are held to the conforming one, on which a far coarser mesh will do.
        let coarser = if last.method.has_cut_cells() { 2.0 } else { 8.0 };
        let widest = if is_conforming { last_width } else { coarser * last_width };
        let is_fine =
            |&level: &u32| width(level).unwrap() <= 1.001 * widest.min(self.reference_width);
        // Sound and light take long to assemble at a high degree, so they take a level instead.
        // In space one level gains enough.
        let is_scalar = !last.waves.is_strongly_singular();
        let first = (0..).find(is_fine)? + u32::from(!is_scalar && self.scatterer.dimension() == 2);
        let solve = |level| {
            let discretisation = Discretisation {
                method: Method::Conforming,
                resolution: Resolution::Level(level),
                degree: last.degree.max(2 * usize::from(!is_conforming))
                    + usize::from(is_scalar && is_conforming),
                tolerance: (0.03 * last.tolerance).max(1e-13),
                ..last.clone()
            };
            self.fits(&discretisation, f64::INFINITY).then_some(())?;
            self.far_field(&discretisation, &searched.search.directions())
        };
        let reference = |level: u32| {
            if ladder.regime != Regime::Fractal {
                return solve(level);
            }
            let [coarser, finer] = [level.checked_sub(ladder.extrapolation_lag())?, level];
            let gain = ladder.gain(Rung { level: coarser, degree: 0 }, Rung { level, degree: 0 });
            Some(solve(finer)?.combined(gain / (gain - 1.0), &solve(coarser)?, -1.0 / (gain - 1.0)))
        };
        let from = |start: u32| {
            let mut before = reference(start);
            for level in start + 1.. {
                let better = reference(level)?;
                let allowed = self.wanted.allowed(better.largest());
                let ratio = found.distance(&better) / allowed;
                let doubt =
                    before.map_or(f64::INFINITY, |before| before.distance(&better) / allowed);
                if doubt < (ratio - 1.0).abs() {
                    let over_estimate =
                        found.distance(&better) / searched.search.estimate()?.far_field;
                    return Some(TrueError { ratio, doubt, over_estimate });
                }
                before = Some(better);
            }
            None
        };
        // If the next level is too large, the first reference is judged by the level before it.
        from(first).or_else(|| from(first.checked_sub(1)?))
    }
}

impl Searched {
    pub fn rungs(&self) -> Vec<(u32, usize)> {
        self.solves.iter().map(|it| (it.resolution.level().unwrap(), it.degree)).collect()
    }
}
