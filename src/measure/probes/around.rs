//! `count` and `plane`: directions spread evenly round a circle or over a sphere.

use crate::numerics::geometry::Vector;
use crate::numerics::{Point, spread};
use crate::syntax::limits::MAX_PROBES;
use crate::syntax::{CoordinatePlane, Diagnostic, Spanned, Value, deserialize_with, sin_cos};

/// One for each degree.
const DEFAULT_COUNT: usize = 360;

#[derive(Clone, Copy)]
pub struct ProbeCount(pub usize);

deserialize_with!(ProbeCount::read);

impl ProbeCount {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let is_too_many = value.real()? > MAX_PROBES as f64;
        let with_unit = |error: Diagnostic| {
            if is_too_many { value.error(error.message + " probes") } else { error }
        };
        value.whole(1..=MAX_PROBES).map(Self).map_err(with_unit)
    }

    pub fn or_default(given: Option<Spanned<Self>>) -> usize {
        given.map_or(DEFAULT_COUNT, |count| count.0)
    }
}

pub struct Around {
    pub count: usize,
    pub plane: Option<Spanned<CoordinatePlane>>,
}

impl Around {
    pub fn check(&self, dimension: usize) -> Result<(), Diagnostic> {
        match &self.plane {
            Some(plane) if dimension == 2 && plane.axes().contains(&2) => {
                Err(plane.error("a plane shape has no z; remove `plane`"))
            }
            Some(_) | None => Ok(()),
        }
    }

    pub fn directions(&self, dimension: usize) -> impl Iterator<Item = Point> {
        (0..self.count).map(move |index| match &self.plane {
            Some(plane) => {
                let axes = plane.axes().map(|axis| Vector::ith(axis, 1.0));
                on_circle(axes, step_degrees(index, self.count))
            }
            None => spread(dimension, index, self.count),
        })
    }

    pub fn degrees(&self, probe: usize, dimension: usize) -> Option<f64> {
        (dimension == 2 || self.plane.is_some()).then(|| step_degrees(probe, self.count))
    }
}

/// The angle of step `index` of `count` round a circle.
pub fn step_degrees(index: usize, count: usize) -> f64 {
    360.0 * index as f64 / count as f64
}

/// The direction at an angle from the first axis, towards the second.
pub fn on_circle([first, second]: [Vector; 2], degrees: f64) -> Point {
    let (sin, cos) = sin_cos(degrees);
    (cos * first + sin * second).add_scalar(0.0).into()
}
