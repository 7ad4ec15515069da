//! Scattering angles: directions that are given by their angle from the incident one.

use serde::Deserialize;

use super::around::{ProbeCount, on_circle, step_degrees};
use super::{Probes, first_release};
use crate::numerics::geometry::Vector;
use crate::numerics::{Incident, Point, Scatterer, sideways};
use crate::syntax::{Diagnostic, Spanned, Sweep, at_most_one};

/// The plane that holds the incident and the scattered direction.
#[derive(Clone, Copy, Debug)]
pub struct ScatteringPlane {
    pub forward: Vector,
    /// The direction at a scattering angle of 90°.
    pub sideways: Vector,
}

impl ScatteringPlane {
    /// It turns anticlockwise about z; for a wave along z, towards +x.
    pub fn of(forward: Point) -> Self {
        let forward = Vector::from(forward);
        Self { forward, sideways: sideways(&forward) }
    }

    /// Turned about the incident direction.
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
    degrees: Option<Spanned<Sweep<f64>>>,
}

#[derive(Debug, Deserialize)]
#[serde(try_from = "AngleFields")]
pub enum ScatteringAngles {
    Listed(Vec<f64>),
    FullTurn { count: usize },
}

impl TryFrom<AngleFields> for ScatteringAngles {
    type Error = Diagnostic;

    fn try_from(AngleFields { count, degrees }: AngleFields) -> Result<Self, Diagnostic> {
        at_most_one(&[&count, &degrees])?;
        Ok(match degrees {
            Some(list) => Self::Listed(list.values()?.iter().map(|angle| angle.value).collect()),
            None => Self::FullTurn { count: ProbeCount::or_default(count) },
        })
    }
}

impl ScatteringAngles {
    /// In degrees.
    pub fn all(&self) -> Vec<f64> {
        (0..self.count()).map(|probe| self.angle(probe)).collect()
    }

    /// Whether a chart from 0° to 180° would hide no angle that was asked for by name.
    pub fn may_be_halved(&self) -> bool {
        match self {
            Self::Listed(degrees) => degrees.iter().all(|angle| (0.0..=180.0).contains(angle)),
            Self::FullTurn { .. } => true,
        }
    }

    fn angle(&self, probe: usize) -> f64 {
        match self {
            Self::Listed(degrees) => degrees[probe],
            Self::FullTurn { count } => step_degrees(probe, *count),
        }
    }
}

impl Probes for ScatteringAngles {
    fn count(&self) -> usize {
        match self {
            Self::Listed(degrees) => degrees.len(),
            Self::FullTurn { count } => *count,
        }
    }

    fn check(&self, _: &Scatterer) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn positions(&self, _: &Scatterer, incident: &Incident) -> Vec<Point> {
        let forward = incident.plane_wave().map_or(Vector::x().into(), |wave| wave.direction);
        let plane = ScatteringPlane::of(forward);
        (0..self.count()).map(|probe| plane.direction(self.angle(probe))).collect()
    }

    fn first_release_positions(&self, _: &Scatterer, incident: &Incident) -> Option<Vec<Point>> {
        let Self::FullTurn { count } = *self else { return None };
        let plane = ScatteringPlane::of(incident.plane_wave()?.direction);
        Some(first_release::circle([plane.forward, plane.sideways], count))
    }

    fn degrees(&self, probe: usize, _: usize) -> Option<f64> {
        (probe < self.count()).then(|| self.angle(probe))
    }
}
