//! Random problems, each made from its seed alone.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::trial::{Trial, formula};
use crate::numerics::formula::COORDINATES;
use crate::numerics::geometry::{
    AffineMap, Geometry, Method, Part, Resolution, TILE_NAMES, Vector, named_tile,
};
use crate::numerics::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    /// A mild contrast, constant or smooth, under any smooth incident field.
    Smooth,
    /// Up to 3,000, of either sign.
    Strong,
    Resonant,
    Bump,
    Jump,
    /// A point source at the boundary, or a narrow distributed one.
    SharpSource,
    TinyPart,
    OtherMethod,
}

/// Seeds take these in turn. The length shares no factor with the number of tiles.
const FAMILIES: [Family; 17] = {
    use Family::*;
    [
        Smooth,
        Resonant,
        Bump,
        Smooth,
        Jump,
        Strong,
        Smooth,
        SharpSource,
        Resonant,
        Smooth,
        TinyPart,
        Bump,
        Smooth,
        Strong,
        Jump,
        Resonant,
        OtherMethod,
    ]
};

/// They come first in the catalogue.
const PLANE_TILES: usize = 10;

/// Steele, Lea and Flood's SplitMix64.
struct Random(u64);

impl Random {
    fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((z ^ (z >> 31)) as f64 / u64::MAX as f64)
    }

    fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.uniform(0.0, 1.0) < probability
    }

    fn direction(&mut self, dimension: usize) -> Vector {
        let z = if dimension == 3 { self.uniform(-1.0, 1.0) } else { 0.0 };
        let (sin, cos) = self.uniform(0.0, TAU).sin_cos();
        Vector::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vector::z() * z
    }
}

/// A problem in the making, on a tile in a random unit of length.
struct Draw {
    random: Random,
    part: Part,
    scatterer: Scatterer,
}

pub fn scalar_trial(seed: u64) -> (Family, &'static str, Trial) {
    let family = FAMILIES[seed as usize % FAMILIES.len()];
    let mut name = TILE_NAMES[seed as usize % TILE_NAMES.len()];
    let is_prefractal = family == Family::OtherMethod && seed.is_multiple_of(3);
    if is_prefractal {
        name = "Koch";
    } else if family == Family::TinyPart {
        // In space a union's matrix is dense, and its references would take minutes.
        name = TILE_NAMES[seed as usize % PLANE_TILES];
    }
    let mut draw = Draw::new(seed, name);
    let trial = match family {
        Family::Smooth => draw.smooth(),
        Family::Strong => draw.strong(),
        Family::Resonant => draw.resonant(),
        Family::Bump => draw.bump(),
        Family::Jump => draw.jump(),
        Family::SharpSource => draw.sharp_source(),
        Family::TinyPart => draw.tiny_part(),
        Family::OtherMethod if is_prefractal => draw.by_method(Method::Prefractal),
        Family::OtherMethod => draw.by_method(Method::BoundingBox),
    };
    (family, name, draw.in_any_unit(trial))
}



impl Draw {
    fn new(seed: u64, name: &str) -> Self {
        let mut random = Random(seed);
        let tile = named_tile(name).unwrap();
        let scale = random.logarithmic(1e-7, 1e3);
        let degrees = if random.chance(0.5) { 0.0 } else { random.uniform(0.0, 360.0) };
        let placement = match tile.dimension {
            2 => AffineMap::plane(scale, degrees, false, [0.0; 2]),
            _ => AffineMap::space(scale, degrees, [1.0, 2.0, 3.0], [0.0; 3]),
        };
        let part = Part { tile, placement };
        let scatterer = Scatterer::new(&Geometry { parts: vec![part.clone()] }).unwrap();
        Self { random, part, scatterer }
    }

    fn dimension(&self) -> usize {
        self.scatterer.dimension()
    }

    /// The side of the square or cube of the same volume.
    fn side(&self) -> f64 {
        self.scatterer.volume().powf(1.0 / self.dimension() as f64)
    }

    /// The first in the plane, and the second in space, where solves cost far more.
    fn either<T>(&self, plane: T, space: T) -> T {
        if self.dimension() == 2 { plane } else { space }
    }

    /// A plane wave with this k times the side, to between a third of `digits` and all of them.
    fn trial(&mut self, size: f64, m: Contrast, digits: f64) -> Trial {
        let wanted =
            Accuracy::Relative(10f64.powf(-self.random.uniform((digits / 3.0).max(1.0), digits)));
        let mut trial = Trial::new(&self.scatterer, size / self.side(), m, wanted);
        trial.problem.incident = Incident::along(self.random.direction(self.dimension()).into());
        trial
    }

    /// Makes some accuracies absolute, by the far field of a rough solve.
    fn in_any_unit(&mut self, mut trial: Trial) -> Trial {
        if self.random.chance(0.3) {
            let rough = Trial { wanted: Accuracy::Relative(0.1), ..trial.clone() };
            let largest = rough.first_far_field();
            if largest > 0.0 {
                trial.wanted = Accuracy::Absolute(trial.wanted.allowed(largest));
            }
        }
        trial
    }

    fn point_inside(&mut self) -> Vector {
        let region = self.scatterer.region();
        let tile = &region.tiles[0];
        let descend =
            |piece, _| piece * tile.maps[self.random.uniform(0.0, 1e6) as usize % tile.maps.len()];
        (0..12).fold(region.parts[0].map, descend).shift
    }

    /// The text of the squared distance from a random point, in units of `width` times the side.
    fn squared_distance(&mut self, width: f64) -> String {
        let centre = self.point_inside();
        let length = width * self.side();
        let term =
            |axis: usize| format!("(({} - {:e})/{length:e})^2", COORDINATES[axis], centre[axis]);
        format!("({})", (0..self.dimension()).map(term).collect::<Vec<_>>().join(" + "))
    }

    fn mild_contrast(&mut self) -> Complex64 {
        let absorption = if self.random.chance(0.3) { self.random.uniform(0.0, 1.0) } else { 0.0 };
        Complex64::new(self.random.uniform(-0.9, 2.5), absorption)
    }

    /// A formula, or now and then the same as a closure.
    fn varying(&mut self, text: &str) -> Contrast {
        let formula = formula(text);
        if self.random.chance(0.25) {
            return Contrast::Function(Closure::new(move |point| formula.evaluate(&point)));
        }
        Contrast::Varying(formula)
    }

    fn smooth_contrast(&mut self) -> Contrast {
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

    fn smooth(&mut self) -> Trial {
        let size = self.random.logarithmic(0.1, self.either(12.0, 4.0));
        let m = self.smooth_contrast();
        let mut trial = self.trial(size, m, self.either(7.0, 3.5));
        if self.random.chance(0.15) {
            let away = self.random.uniform(1.0, 5.0) * self.scatterer.diameter();
            let offset = away * self.random.direction(self.dimension());
            let at = (Vector::from(self.scatterer.barycentre()) + offset).into();
            trial.problem.incident = Incident::PointSource(PointSource { at });
        } else if self.random.chance(0.15) {
            let density = formula(&format!("exp(-{})", self.squared_distance(0.5)));
            trial.problem.incident = Incident::Source(Source { density });
        }
        trial
    }

    fn strong(&mut self) -> Trial {
        let modulus = self.random.logarithmic(4.0, 3000.0);
        let m = match self.random.uniform(0.0, 1.0) {
            ..0.45 => Complex64::from(-modulus),
            ..0.8 => Complex64::from(modulus),
            _ => Complex64::from_polar(modulus, self.random.uniform(0.0, 3.1)),
        };
        let interior_size = self.random.uniform(1.0, self.either(25.0, 6.0));
        self.trial(interior_size / modulus.sqrt(), Contrast::Constant(m), self.either(6.0, 3.0))
    }

    /// On a resonance, or up to a hundred of its widths away.
    fn resonant(&mut self) -> Trial {
        let start = self.random.logarithmic(10.0, 3000.0);
        let interior_size = self.random.uniform(self.either(3.0, 2.5), self.either(13.0, 5.0));
        let m = Contrast::Constant(start.into());
        let mut trial = self.trial(interior_size / start.sqrt(), m, self.either(4.0, 2.0));
        trial.reference_width = self.side() * self.either(0.25, 0.9);
        let pole = trial.nearest_resonance(start);
        let widths = self.random.logarithmic(0.1, 100.0) * self.random.uniform(-1.0, 1.0);
        let offset = (widths * pole.im).clamp(-0.1 * pole.re, 0.1 * pole.re);
        trial.problem.contrasts = vec![Contrast::Constant((pole.re + offset).into())];
        trial
    }

    fn bump(&mut self) -> Trial {
        let width = self.random.logarithmic(self.either(0.005, 0.05), self.either(0.08, 0.2));
        let size = self.random.logarithmic(0.5, self.either(8.0, 3.0));
        // From a faint one, to one that is itself a wavelength across.
        let height = (self.random.logarithmic(1e-3, 3.0) / (size * width).powi(2)).min(3000.0);
        let square = self.squared_distance(width);
        let shape = if self.random.chance(0.7) { "exp(-R)" } else { "1/(1 + R)^2" };
        let under = if self.random.chance(0.5) { self.mild_contrast() } else { Complex64::ZERO };
        let m = self.varying(&format!("{under} + {height}*{}", shape.replace('R', &square)));
        let trial = self.trial(size, m, self.either(4.5, 2.5));
        Trial { reference_width: self.either(8.0, 5.0) * width * self.side(), ..trial }
    }

    /// Round or straight, or only a kink.
    fn jump(&mut self) -> Trial {
        let radius = self.random.uniform(0.1, 0.6);
        let square = self.squared_distance(radius);
        let x = self.point_inside().x;
        let shapes = [
            format!("step(1 - {square})"),
            format!("step(x - {x:e})"),
            format!("max(0, 1 - sqrt({square}))"),
        ];
        let shape = &shapes[self.random.uniform(0.0, 3.0) as usize];
        let text = format!("{} + {}*{shape}", self.random.uniform(0.0, 0.5), self.mild_contrast());
        let m = self.varying(&text);
        let size = self.random.logarithmic(0.5, self.either(10.0, 3.0));
        let trial = self.trial(size, m, self.either(3.5, 2.0));
        Trial { reference_width: self.either(0.05, 0.3) * self.scatterer.diameter(), ..trial }
    }

    fn sharp_source(&mut self) -> Trial {
        let size = self.random.logarithmic(0.5, self.either(10.0, 3.0));
        let m = Contrast::Constant(self.mild_contrast());
        let mut trial = self.trial(size, m, self.either(6.0, 3.0));
        if self.random.chance(0.4) {
            let width = self.random.logarithmic(self.either(0.005, 0.05), 0.1);
            let density = formula(&format!("exp(-{})", self.squared_distance(width)));
            trial.problem.incident = Incident::Source(Source { density });
            trial.reference_width = self.either(8.0, 5.0) * width * self.side();
            return trial;
        }
        let step = self.random.logarithmic(1e-3, 0.1) * self.side();
        let step = step * self.random.direction(self.dimension());
        let mut at = self.point_inside();
        while self.scatterer.region().contains(&at) {
            at += step;
        }
        trial.problem.incident = Incident::PointSource(PointSource { at: at.into() });
        trial
    }

    /// A small copy of strong contrast, beside a large one that may hardly scatter.
    fn tiny_part(&mut self) -> Trial {
        let ratio = self.random.logarithmic(0.04, 0.3);
        let size = self.random.logarithmic(0.5, 4.0);
        let mut small = self.part.clone();
        small.placement.matrix = small.placement.matrix.map(|row| row.map(|entry| ratio * entry));
        small.placement.shift[0] = 2.0 * self.scatterer.diameter();
        let strong = self.random.logarithmic(0.1, 3.0) / (size * ratio).powi(2).max(1e-3);
        let weak = self.random.logarithmic(1e-3, 1.0);
        let mut trial = self.trial(size, Contrast::Constant(weak.into()), 5.0);
        let geometry = Geometry { parts: vec![self.part.clone(), small] };
        trial.scatterer = Scatterer::new(&geometry).unwrap();
        trial.problem.contrasts.push(Contrast::Constant(strong.into()));
        Trial { reference_width: ratio * self.scatterer.diameter(), ..trial }
    }

    fn by_method(&mut self, method: Method) -> Trial {
        let size = self.random.logarithmic(0.5, self.either(6.0, 2.0));
        let m = Contrast::Constant(self.mild_contrast());
        let digits = if method == Method::Prefractal { 1.6 } else { self.either(3.0, 2.0) };
        let mut trial = self.trial(size, m, digits);
        trial.problem.discretisation.method = method;
        Trial { reference_width: self.either(0.5, 1.0) * self.side(), ..trial }
    }
}

impl Trial {
    /// A complex m near `start` at which the equation is singular. Near it any linear function of
    /// the solution is a + b/(m − pole), which three solves determine.
    fn nearest_resonance(&self, start: f64) -> Complex64 {
        const ROUNDS: usize = 10;
        let mut problem = self.problem.clone();
        problem.discretisation.resolution = Resolution::Width(self.reference_width);
        problem.discretisation.degree = if self.scatterer.dimension() == 2 { 3 } else { 2 };
        let inside = Vector::from(problem.incident.plane_wave().unwrap().direction) * start.sqrt();
        problem.incident = Incident::along(inside.into());
        let space = Space::build(&self.scatterer, &problem.discretisation).unwrap();
        let system = System::assemble(&space).unwrap();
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
