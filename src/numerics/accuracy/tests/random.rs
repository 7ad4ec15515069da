//! The random ingredients of a problem. They follow from its seed alone.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::trial::Trial;
use crate::numerics::formula::COORDINATES;
use crate::numerics::geometry::{AffineMap, Geometry, Part, Resolution, Vector, named_tile};
use crate::numerics::tests::{closure, formula, varying};
use crate::numerics::*;

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((z ^ (z >> 31)) as f64 / u64::MAX as f64)
    }

    pub fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform(0.0, 1.0) < probability
    }

    pub fn direction(&mut self, dimension: usize) -> Vector {
        let z = if dimension == 3 { self.uniform(-1.0, 1.0) } else { 0.0 };
        let (sin, cos) = self.uniform(0.0, TAU).sin_cos();
        Vector::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vector::z() * z
    }
}

/// A problem in the making, on a tile in a random unit of length.
pub struct Draw {
    pub random: Random,
    pub part: Part,
    pub scatterer: CheckedScatterer,
}

impl Draw {
    pub fn new(seed: u64, name: &str) -> Self {
        let mut random = Random(seed);
        let tile = named_tile(name).unwrap();
        let scale = random.logarithmic(1e-7, 1e3);
        let degrees = if random.chance(0.5) { 0.0 } else { random.uniform(0.0, 360.0) };
        let placement = match tile.dimension {
            2 => AffineMap::plane(scale, degrees, false, [0.0; 2]),
            _ => AffineMap::space(scale, degrees, [1.0, 2.0, 3.0], [0.0; 3]),
        };
        let part = Part::new(tile, placement);
        let scatterer = CheckedScatterer::new(&Geometry { parts: vec![part.clone()] }).unwrap();
        Self { random, part, scatterer }
    }

    pub fn dimension(&self) -> usize {
        self.scatterer.dimension()
    }

    /// The side of the square or cube of the same volume.
    pub fn side(&self) -> f64 {
        self.scatterer.volume().powf(1.0 / self.dimension() as f64)
    }

    /// The first in the plane, and the second in space, where solves cost far more.
    pub fn either<T>(&self, plane: T, space: T) -> T {
        if self.dimension() == 2 { plane } else { space }
    }

    /// A plane wave with this k times the side, to between a third of `digits` and all of them.
    pub fn trial(&mut self, size: f64, m: Contrast, digits: f64) -> Trial {
        // The pinwheel has no lattice and takes ten times longer, so it gets an easier problem.
        let is_slow = self.part.body.tile() == named_tile("Pinwheel").as_ref();
        let [size, digits] = if is_slow { [0.6 * size, digits.min(3.4)] } else { [size, digits] };
        let wanted =
            Accuracy::Relative(10f64.powf(-self.random.uniform((digits / 3.0).max(1.0), digits)));
        let mut trial = Trial::new(&self.scatterer, size / self.side(), m, wanted);
        trial.problem.incident = Incident::along(self.random.direction(self.dimension()).into());
        trial
    }

    /// Makes some accuracies absolute, by the far field of a rough solve.
    pub fn in_any_unit(&mut self, mut trial: Trial) -> Trial {
        if self.random.chance(0.3) {
            let rough = Trial { wanted: Accuracy::Relative(0.1), ..trial.clone() };
            let largest = rough.first_far_field();
            if largest > 0.0 {
                trial.wanted = Accuracy::Absolute(trial.wanted.allowed(largest));
            }
        }
        trial
    }

    pub fn point_inside(&mut self) -> Vector {
        let region = &self.scatterer.conforming_tiles().unwrap().region;
        let tile = &region.tiles[0];
        let descend =
            |piece, _| piece * tile.maps[self.random.uniform(0.0, 1e6) as usize % tile.maps.len()];
        (0..12).fold(region.parts[0].map, descend).shift
    }

    /// The text of the squared distance from a random point, in units of `width` times the side.
    pub fn squared_distance(&mut self, width: f64) -> String {
        let centre = self.point_inside();
        let length = width * self.side();
        let term =
            |axis: usize| format!("(({} - {:e})/{length:e})^2", COORDINATES[axis], centre[axis]);
        format!("({})", (0..self.dimension()).map(term).collect::<Vec<_>>().join(" + "))
    }

    pub fn mild_contrast(&mut self) -> Complex64 {
        let absorption = if self.random.chance(0.3) { self.random.uniform(0.0, 1.0) } else { 0.0 };
        Complex64::new(self.random.uniform(-0.9, 2.5), absorption)
    }

    /// A formula, or now and then the same as a closure.
    pub fn varying(&mut self, text: &str) -> Contrast {
        if self.random.chance(0.25) { closure(formula(text)) } else { varying(text) }
    }

    pub fn smooth_contrast(&mut self) -> Contrast {
        let m = self.mild_contrast();
        if self.random.chance(0.65) {
            return Contrast::Constant(m);
        }
        let width = self.random.uniform(0.3, 1.0);
        let square = self.squared_distance(width);
        let shapes = ["exp(-R)", "1/(1 + R)", "(1 + cos(R))/2", "sech(R)"];
        let shape = shapes[self.random.uniform(0.0, 4.0) as usize].replace('R', &square);
        self.varying(&format!("({m})*{shape}"))
    }
}

impl Trial {
    /// A complex m near `start` at which the equation is singular. Near it any linear function of
    /// the solution is a + b/(m − pole), which three solves determine.
    pub fn nearest_resonance(&self, start: f64) -> Complex64 {
        const ROUNDS: usize = 10;
        let mut problem = self.problem.clone();
        problem.discretisation.resolution = Resolution::Width(self.reference_width);
        problem.discretisation.degree = if self.scatterer.dimension() == 2 { 3 } else { 2 };
        let inside = Vector::from(problem.incident.plane_wave().unwrap().direction) * start.sqrt();
        problem.incident = Incident::along(inside.into());
        let space = Space::build(&self.scatterer, &problem.discretisation).unwrap();
        let system = GalerkinSystem::assemble(&space).unwrap();
        let mut solve = |m: f64| {
            problem.contrasts = vec![Contrast::Constant(m.into())];
            system.solve(&problem, &|_, _| ()).unwrap().coefficients
        };
        let first = solve(start);
        let mut sample = |m: f64| (m, array::dot(&first, &solve(m)));
        let mut samples = vec![sample(0.99 * start), sample(1.01 * start), sample(start)];
        let mut pole = Complex64::from(start);
        for _ in 0..ROUNDS {
            let [(a, at_a), (b, at_b), (c, at_c)] = *samples.last_chunk().unwrap();
            let ratio = (at_a - at_b) * (b - c) / ((at_b - at_c) * (a - b));
            let next = (c - ratio * a) / (1.0 - ratio);
            if !(0.3 * start..3.0 * start).contains(&next.re) {
                break;
            }
            pole = next;
            if (pole.re - c).abs() < 0.1 * pole.im.abs() {
                break;
            }
            samples.push(sample(pole.re));
        }
        pole
    }
}
