//! The points and directions at which fields are measured.

mod angles;
mod around;
mod directions;
mod grid;
mod list;
mod points;

pub use angles::{ScatteringAngles, ScatteringPlane};
pub use directions::Directions;
pub use grid::ProbeGrid;
pub use list::ProbeList;
pub use points::Points;

use crate::numerics::{CheckedProblem, CheckedScatterer, Point};
use crate::syntax::Diagnostic;

/// Probes as an experiment file gives them, before the scatterer is known.
pub trait Probes {
    fn count(&self) -> usize;

    /// Refuses probes that do not suit a scatterer.
    fn check(&self, scatterer: &CheckedScatterer) -> Result<(), Diagnostic>;

    /// The points, or unit directions.
    fn positions(&self, case: &CheckedProblem) -> Vec<Point>;

    /// The centre and the radius, if they are points on a circle or a sphere.
    fn sphere(&self, _: &CheckedProblem) -> Option<(Point, f64)> {
        None
    }

    /// A probe's angle in degrees, if the probes are on a circle: from the circle's first axis,
    /// or, for scattering angles, from the incident direction.
    fn degrees(&self, probe: usize, dimension: usize) -> Option<f64>;

    fn grid(&self) -> Option<&ProbeGrid> {
        None
    }
}
