//! The numerics as a whole, against closed forms, invariants and slower ways to the same numbers.
//!
//! The public functions here are the ingredients that the tests of other modules share.

mod averages;
mod closed_forms;
mod cut_cells;
mod fast_against_direct;
mod fields;
mod graded;
mod immersed;
mod invariants;
mod many_parts;
mod nested;
mod prefractal_errors;
mod skeleton;
mod spectra;
mod vector_waves;

use num_complex::Complex64;
use proptest::test_runner::{Config, RngSeed};

use super::geometry::{AffineMap, Geometry, Ifs, Method, Part, Region, Resolution, named_tile};
use super::*;
use crate::numerics::formula::{COORDINATES, Formula};

/// A problem in the making: k = 5, m = 0.8 + 0.1i, exact quadrature and an oblique plane wave.
#[derive(Clone)]
struct Case {
    scatterer: CheckedScatterer,
    problem: WaveProblem,
}

struct Solved {
    space: Space,
    problem: WaveProblem,
    solution: DiscreteSolution,
}

pub fn tile(name: &str) -> Ifs {
    named_tile(name).unwrap()
}

pub fn shape(name: &str) -> Geometry {
    tile(name).into()
}

pub fn named_region(name: &str) -> Region {
    Region::new(&shape(name)).unwrap()
}

/// Each map is a scale, an angle in degrees, whether it mirrors, and a shift.
pub fn plane_tile(maps: impl IntoIterator<Item = (f64, f64, bool, [f64; 2])>) -> Ifs {
    let map = |(scale, degrees, mirrors, shift)| AffineMap::plane(scale, degrees, mirrors, shift);
    Ifs { dimension: 2, maps: maps.into_iter().map(map).collect() }
}

/// Snowflakes on a square grid. `pose` gives each its scale, its angle and whether it is mirrored.
pub fn snowfall(
    count: u32,
    columns: u32,
    step: f64,
    pose: fn(u32) -> (f64, f64, bool),
) -> Geometry {
    let flake = |i: u32| {
        let (scale, degrees, mirrors) = pose(i);
        let shift = [i % columns, i / columns].map(|place| step * f64::from(place));
        Part::new(tile("Koch"), AffineMap::plane(scale, degrees, mirrors, shift))
    };
    Geometry { parts: (0..count).map(flake).collect() }
}

/// Each part is a name, a scale, an angle in degrees and a shift.
pub fn union(parts: &[(&str, f64, f64, [f64; 2])]) -> Geometry {
    let part = |&(name, scale, degrees, shift)| {
        Part::new(tile(name), AffineMap::plane(scale, degrees, false, shift))
    };
    Geometry { parts: parts.iter().map(part).collect() }
}

pub fn formula(text: &str) -> Formula {
    Formula::parse(text, &COORDINATES).unwrap()
}

pub fn real(value: f64) -> Contrast {
    Contrast::Constant(value.into())
}

pub fn constant(re: f64, im: f64) -> Contrast {
    Contrast::Constant(Complex64::new(re, im))
}

pub fn varying(text: &str) -> Contrast {
    Contrast::Varying(formula(text))
}

/// The same function, of which the solver can only take samples.
pub fn closure(formula: Formula) -> Contrast {
    Contrast::Function(Closure::new(move |point| formula.evaluate(&point)))
}

/// Fails on a NaN, which `f64::max` alone would pass over.
pub fn largest(sizes: impl IntoIterator<Item = f64>) -> f64 {
    sizes.into_iter().inspect(|size| assert!(size.is_finite())).fold(0.0, f64::max)
}

fn largest_modulus(values: &[Complex64]) -> f64 {
    largest(values.iter().map(|value| value.norm()))
}

fn largest_difference(a: &[Complex64], b: &[Complex64]) -> f64 {
    assert_eq!(a.len(), b.len());
    largest(a.iter().zip(b).map(|(a, b)| (a - b).norm()))
}

/// For property tests that draw the same cases in every run.
pub fn seeded(seed: u64) -> Config {
    Config { rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

pub fn scalar_problem(contrasts: Vec<Contrast>, level: u32, degree: usize) -> WaveProblem {
    let discretisation = Discretisation {
        waves: Waves::Scalar,
        wavenumber: 5.0,
        method: Method::Conforming,
        resolution: Resolution::Level(level),
        grading: Default::default(),
        degree,
        quadrature: Quadrature::Exact,
        tolerance: 1e-11,
    };
    WaveProblem {
        discretisation,
        contrasts,
        densities: Vec::new(),
        incident: Incident::along([0.6, 0.8, 0.0]),
        preconditioner: None,
        max_iterations: 200,
        may_immerse: false,
    }
}

impl Case {
    fn new(geometry: impl Into<Geometry>, level: u32, degree: usize) -> Self {
        let geometry = geometry.into();
        let contrasts = vec![constant(0.8, 0.1); geometry.parts.len()];
        let problem = scalar_problem(contrasts, level, degree);
        Self { scatterer: CheckedScatterer::new(&geometry).unwrap(), problem }
    }

    fn with(mut self, change: impl FnOnce(&mut Discretisation)) -> Self {
        change(&mut self.problem.discretisation);
        self
    }

    fn k(self, wavenumber: f64) -> Self {
        self.with(|d| d.wavenumber = wavenumber)
    }

    fn tolerance(self, tolerance: f64) -> Self {
        self.with(|d| d.tolerance = tolerance)
    }

    fn m(mut self, contrast: Contrast) -> Self {
        self.problem.contrasts.fill(contrast);
        self
    }

    fn incident(mut self, incident: Incident) -> Self {
        self.problem.incident = incident;
        self
    }

    /// Sound gets the density 1.7, and light in space is polarised along z.
    fn of_waves(mut self, waves: Waves) -> Self {
        if waves.has_density() {
            self.problem.densities = vec![real(1.7); self.problem.contrasts.len()];
        }
        let is_polarised = waves.reported(self.scatterer.dimension()) == 3;
        let polarisation = is_polarised.then_some([0.0, 0.0, 1.0].map(Complex64::from));
        let wave = PlaneWave { direction: [0.6, 0.8, 0.0], polarisation };
        self.incident(Incident::PlaneWave(wave)).with(|d| d.waves = waves)
    }

    fn barycentre(self, alpha: f64) -> Self {
        let scatterer = &self.scatterer;
        let h = scatterer.width_of(&self.problem.discretisation).unwrap();
        let widths = Widths::paper(scatterer.dimension(), alpha, h, scatterer.diameter());
        self.with(|d| d.quadrature = Quadrature::Barycentre(widths))
    }

    fn space(&self) -> Space {
        self.scatterer.check(&self.problem).unwrap();
        Space::build(&self.scatterer, &self.problem.discretisation).unwrap()
    }

    fn system(&self) -> GalerkinSystem {
        GalerkinSystem::assemble(&self.space()).unwrap()
    }

    fn solve(&self) -> Solved {
        let system = self.system();
        let solution = system.solve(&self.problem, &|_, _| ()).unwrap();
        assert!(solution.summary.converged, "{:?}", solution.summary);
        Solved { space: system.space().clone(), problem: self.problem.clone(), solution }
    }

    /// The scattered field at `receiver` of a point source.
    fn echo(&self, at: Point, receiver: Point) -> Complex64 {
        let solved = self.clone().incident(Incident::PointSource(PointSource { at })).solve();
        solved.scattered(receiver)
    }
}

impl Solved {
    fn wave(&self) -> SolvedProblem<'_> {
        SolvedProblem { space: &self.space, problem: &self.problem, solution: &self.solution }
    }

    fn far_field(&self, direction: Point) -> Complex64 {
        self.wave().far_field(&[direction], None).unwrap()[0]
    }

    fn total(&self, points: &[Point]) -> Vec<Complex64> {
        self.wave().total_field(points, None).unwrap()
    }

    fn power(&self) -> CrossSections {
        self.wave().cross_sections(None).unwrap()
    }

    fn scattered(&self, point: Point) -> Complex64 {
        self.wave().scattered_field(&[point], None).unwrap()[0]
    }
}
