//! The points and directions at which fields are measured.

use crate::scattering::{Point, Problem, Scatterer};

#[derive(Clone, Debug)]
pub struct Probes {}

impl Probes {
    pub fn count(&self) -> usize {
        todo!()
    }

    /// The points, or unit directions, for one of a setup's problems.
    pub fn positions(&self, scatterer: &Scatterer, problem: &Problem) -> Vec<Point> {
        todo!()
    }

    /// A probe's angle in degrees, if the probes are on a circle: from its first axis, or, for a
    /// phase function, from the incident direction.
    pub fn degrees(&self, probe: usize, dimension: usize) -> Option<f64> {
        todo!()
    }
}

/// Unit vectors spread evenly: anticlockwise from +x in the plane, on a spiral in space.
pub fn spread_directions(dimension: usize, count: usize) -> Vec<Point> {
    todo!()
}
