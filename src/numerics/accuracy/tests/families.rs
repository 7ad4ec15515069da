//! The kinds of random problem in the campaigns.

use num_complex::Complex64;

use super::random::Draw;
use super::trial::Trial;
use crate::numerics::geometry::{Geometry, Method, TILE_NAMES, Vector};
use crate::numerics::tests::formula;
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
    /// A disc or a ball. This and the rest are for the immersed method.
    Round,
    StrongRound,
    TurnedBox,
    ImmersedTile,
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

/// The last three tiles take ten times longer than the others, so they come a third as often.
fn tile_name(seed: u64) -> &'static str {
    const QUICK: usize = 9;
    let round = seed as usize / TILE_NAMES.len();
    let turn = seed as usize % TILE_NAMES.len();
    TILE_NAMES[if turn < QUICK || round % 3 == 1 { turn } else { (round + turn) % QUICK }]
}

pub fn scalar_trial(seed: u64) -> (Family, &'static str, Trial) {
    let family = FAMILIES[seed as usize % FAMILIES.len()];
    let mut name = tile_name(seed);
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
        _ => draw.by_method(Method::BoundingBox),
    };
    (family, name, draw.in_any_unit(trial))
}

/// Sound with a density contrast, or light.
pub fn vector_trial(seed: u64) -> (Family, &'static str, Trial) {
    use Family::*;
    let family = [Smooth, Strong, Smooth, Smooth, Bump, Smooth, Jump][seed as usize % 7];
    let name = tile_name(seed);
    let mut draw = Draw::new(seed + (1 << 32), name);
    let trial = draw.vector_waves(family);
    (family, name, draw.in_any_unit(trial))
}

impl Draw {
    fn vector_waves(&mut self, family: Family) -> Trial {
        let width = self.random.uniform(0.1, 0.4);
        let square = self.squared_distance(width);
        let mild = self.mild_contrast() / 2.0;
        let m = match family {
            // Some of these are metals.
            Family::Strong => {
                Contrast::Constant(Complex64::new(self.random.uniform(-6.0, 12.0), 0.3))
            }
            Family::Bump => self.varying(&format!("{mild} + 2*exp(-{square})")),
            Family::Jump => self.varying(&format!("{mild} + 0.5*step(1 - {square})")),
            _ if self.random.chance(0.7) => Contrast::Constant(mild),
            _ => self.varying(&format!("({mild})/(1 + {square}/9)")),
        };
        let size = self.random.logarithmic(0.3, self.either(6.0, 2.0));
        let codimension = self.dimension() as f64 - self.scatterer.boundary_dimension().unwrap();
        let digits = if family == Family::Smooth { 3.5 } else { 2.5 };
        let mut trial = self.trial(size, m, self.either(digits, digits - 1.0) * codimension.sqrt());
        if family != Family::Smooth {
            trial.most_unknowns = 2e4;
        }
        trial.problem.max_iterations = 300;
        let waves = if self.random.chance(0.5) { Waves::Sound } else { Waves::Light };
        let most = if family == Family::Strong { 20.0 } else { 2.0 };
        self.give_waves(&mut trial.problem, waves, most);
        trial
    }

    /// Sound gets a density within a factor of `most`, and light in space a polarisation.
    pub fn give_waves(&mut self, problem: &mut WaveProblem, waves: Waves, most: f64) {
        problem.discretisation.waves = waves;
        match (waves, &mut problem.incident, self.dimension()) {
            (Waves::Sound, ..) => {
                let density = self.random.logarithmic(1.0 / most, most);
                problem.densities = vec![Contrast::Constant(density.into())];
            }
            (Waves::Light, Incident::PlaneWave(wave), 3) => {
                let across = Vector::from(wave.direction).cross(&self.random.direction(3));
                wave.polarisation = Some(across.normalize().map(Complex64::from).into());
            }
            _ => {}
        }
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
            trial.problem.incident = Incident::Source(VolumeSource { density });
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
        // On wider elements two references would share their cubature, and so its error.
        Trial { reference_width: self.either(0.041, 0.166) * self.scatterer.diameter(), ..trial }
    }

    fn sharp_source(&mut self) -> Trial {
        let size = self.random.logarithmic(0.5, self.either(10.0, 3.0));
        let m = Contrast::Constant(self.mild_contrast());
        let mut trial = self.trial(size, m, self.either(6.0, 3.0));
        if self.random.chance(0.4) {
            let width = self.random.logarithmic(self.either(0.005, 0.05), 0.1);
            let density = formula(&format!("exp(-{})", self.squared_distance(width)));
            trial.problem.incident = Incident::Source(VolumeSource { density });
            trial.reference_width = self.either(8.0, 5.0) * width * self.side();
            return trial;
        }
        let step = self.random.logarithmic(1e-3, 0.1) * self.side();
        let step = step * self.random.direction(self.dimension());
        let mut at = self.point_inside();
        while self.scatterer.domain().part_at(&at).is_some() {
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
        trial.scatterer = CheckedScatterer::new(&geometry).unwrap();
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
