//! Scattering angles: directions that are given by their angle from the incident one.

use serde::Deserialize;

use super::Probes;
use super::around::{ProbeCount, on_circle, step_degrees};
use crate::numerics::geometry::Vector;
use crate::numerics::{CheckedProblem, CheckedScatterer, Point, crossed_axes};
use crate::syntax::{Diagnostic, Spanned, SweptList, Value, at_most_one, deserialize_with};

/// The plane that holds the incident and the scattered direction.
#[derive(Clone, Copy)]
pub struct ScatteringPlane {
    pub forward: Vector,
    /// The direction at a scattering angle of 90°.
    pub sideways: Vector,
}

impl ScatteringPlane {
    /// The scattering plane of a case with a plane wave. In space it holds z and the incident direction.
    pub fn of(case: &CheckedProblem) -> Option<Self> {
        let forward = case.problem.incident.plane_wave()?.direction.into();
        Some(Self { forward, sideways: case.sideways? })
    }

    /// The plane whose [`polarisations`](Self::polarisations) are those for which light is solved.
    pub fn of_solved_waves(forward: Point) -> Self {
        Self { forward: forward.into(), sideways: crossed_axes(forward)[0] }
    }

    /// Turned about the incident direction, by the right-hand rule.
    pub fn turned(self, degrees: f64) -> Self {
        if degrees == 0.0 {
            return self;
        }
        let sideways = on_circle([self.sideways, self.forward.cross(&self.sideways)], degrees);
        Self { sideways: sideways.into(), ..self }
    }

    /// Bohren and Huffman's incident unit vectors: parallel to the plane, and perpendicular to it.
    pub fn polarisations(self) -> [Vector; 2] {
        [self.sideways, self.sideways.cross(&self.forward)]
    }

    pub fn direction(self, degrees: f64) -> Point {
        on_circle([self.forward, self.sideways], degrees)
    }
}

#[derive(Deserialize)]
struct AngleFields {
    count: Option<Spanned<ProbeCount>>,
    degrees: Option<Spanned<SweptList<f64>>>,
    azimuth: Option<Spanned<f64>>,
}

pub struct ScatteringAngles {
    angles: Angles,
    /// The degrees by which the scattering plane is turned about the incident direction.
    azimuth: Option<Spanned<f64>>,
}

enum Angles {
    Listed(Vec<f64>),
    FullTurn { count: usize },
}

deserialize_with!(ScatteringAngles::read);

impl ScatteringAngles {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let AngleFields { count, degrees, azimuth } = value.read()?;
        at_most_one(&[&count, &degrees])?;
        let angles = match degrees {
            Some(list) => Angles::Listed(list.values()?.iter().map(|angle| angle.value).collect()),
            None => Angles::FullTurn { count: ProbeCount::or_default(count) },
        };
        Ok(Self { angles, azimuth })
    }

    /// Every angle, in degrees.
    pub fn all(&self) -> Vec<f64> {
        (0..self.count()).map(|probe| self.angle(probe)).collect()
    }

    /// The plane in which they lie, if the case has a plane wave.
    pub fn plane(&self, case: &CheckedProblem) -> Option<ScatteringPlane> {
        let azimuth = self.azimuth.as_ref().map_or(0.0, |azimuth| azimuth.value);
        Some(ScatteringPlane::of(case)?.turned(azimuth))
    }

    /// Whether a chart from 0° to 180° would hide no angle that was asked for by name.
    pub fn may_be_halved(&self) -> bool {
        match &self.angles {
            Angles::Listed(degrees) => degrees.iter().all(|angle| (0.0..=180.0).contains(angle)),
            Angles::FullTurn { .. } => true,
        }
    }

    fn angle(&self, probe: usize) -> f64 {
        match &self.angles {
            Angles::Listed(degrees) => degrees[probe],
            Angles::FullTurn { count } => step_degrees(probe, *count),
        }
    }
}

impl Probes for ScatteringAngles {
    fn count(&self) -> usize {
        match &self.angles {
            Angles::Listed(degrees) => degrees.len(),
            Angles::FullTurn { count } => *count,
        }
    }

    fn check(&self, scatterer: &CheckedScatterer) -> Result<(), Diagnostic> {
        match &self.azimuth {
            Some(azimuth) if scatterer.dimension() == 2 => {
                Err(azimuth.error("a plane shape scatters only in its own plane; remove `azimuth`"))
            }
            Some(_) | None => Ok(()),
        }
    }

    fn positions(&self, case: &CheckedProblem) -> Vec<Point> {
        let Some(plane) = self.plane(case) else { return Vec::new() };
        (0..self.count()).map(|probe| plane.direction(self.angle(probe))).collect()
    }

    fn degrees(&self, probe: usize, _: usize) -> Option<f64> {
        (probe < self.count()).then(|| self.angle(probe))
    }
}
