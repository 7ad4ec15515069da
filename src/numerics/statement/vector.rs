//! Points and directions as they are stated, before the scatterer's dimension is known.

use std::f64::consts::PI;
use std::fmt;

use super::limits::MAX_COORDINATE;
use crate::numerics::formula::real_text;
use crate::numerics::geometry::{AffineMap, Point, Vector};

/// Directions keep 14 decimals, so that multiples of one share their cache entries.
const DIRECTION_DIGITS: f64 = 1e14;
/// The sine of the angle within which a direction counts as the z axis.
const ALONG_AXIS: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedVector {
    pub point: Point,
    /// How many components were given.
    pub dimension: usize,
}

impl StatedVector {
    /// Messages call it `name`.
    pub fn new(name: &str, components: &[f64]) -> Result<Self, String> {
        if !components.iter().all(|x| x.is_finite()) {
            return Err(format!("`{name}` is not finite"));
        }
        let dimension = components.len();
        let point = match *components {
            [x, y] => [x, y, 0.0],
            [x, y, z] => [x, y, z],
            _ => {
                let hint = if dimension > 3 { "; decimals take a point, not a comma" } else { "" };
                return Err(format!("`{name}` needs 2 or 3 components, but has {dimension}{hint}"));
            }
        };
        // Adding 0 turns −0 into 0, so that equal values have equal cache keys.
        Ok(Self { point: point.map(|x| x + 0.0), dimension })
    }

    /// The direction in the plane at an angle anticlockwise from +x.
    pub fn at_angle(degrees: f64) -> Self {
        let (sin, cos) = sin_cos(degrees);
        Self { point: [cos, sin, 0.0].map(rounded), dimension: 2 }
    }

    /// The direction at the angle `polar` from +z, and `azimuth` from +x towards +y, in degrees.
    pub fn at_angles(polar: f64, azimuth: f64) -> Self {
        let (across, z) = sin_cos(polar);
        let (sin, cos) = sin_cos(azimuth);
        Self { point: [across * cos, across * sin, z].map(rounded), dimension: 3 }
    }

    /// Scaled to length 1.
    pub fn normalised(self) -> Result<Self, String> {
        let largest = Vector::from(self.point).amax();
        if largest == 0.0 {
            return Err("the direction is zero; give a vector of any other length".to_owned());
        }
        let [x, y, z] = self.point.map(|x| x / largest);
        let length = libm::hypot(libm::hypot(x, y), z);
        Ok(Self { point: [x, y, z].map(|x| rounded(x / length)), ..self })
    }

    /// The point, for a shape of the given dimension.
    pub fn within(&self, dimension: usize) -> Result<Point, String> {
        if self.point.iter().any(|x| x.abs() > MAX_COORDINATE) {
            return Err(format!("a coordinate may be at most {MAX_COORDINATE:e}"));
        }
        let fault = match self.dimension {
            given if given == dimension => return Ok(self.point),
            3 => "this has 3 components, but a plane shape needs 2: (x, y)",
            _ => "this lies in the plane, but a solid shape needs 3 components: (x, y, z)",
        };
        Err(fault.to_owned())
    }
}

impl fmt::Display for StatedVector {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let components: Vec<_> =
            self.point[..self.dimension].iter().map(|x| real_text(*x)).collect();
        write!(formatter, "({})", components.join(", "))
    }
}

pub fn rounded(component: f64) -> f64 {
    (component * DIRECTION_DIGITS).round() / DIRECTION_DIGITS + 0.0
}

/// Of an angle in degrees; exact at right angles.
pub fn sin_cos(degrees: f64) -> (f64, f64) {
    let turn = AffineMap::plane(1.0, degrees.rem_euclid(360.0), false, [0.0; 2]).matrix;
    (turn[1][0], turn[0][0])
}

/// One of `count` unit vectors spread evenly: anticlockwise from +x in the plane, and in space on
/// the Fibonacci spiral, which gives each an equal share of the sphere.
pub fn spread(dimension: usize, index: usize, count: usize) -> Point {
    if dimension == 2 {
        let (sin, cos) = sin_cos(360.0 * index as f64 / count as f64);
        return [cos, sin, 0.0];
    }
    let z = 1.0 - (2 * index + 1) as f64 / count as f64;
    let (sin, cos) = libm::sincos(index as f64 * PI * (3.0 - 5f64.sqrt()));
    let radius = (1.0 - z * z).sqrt();
    [radius * cos, radius * sin, z]
}

/// Two crossed unit vectors across a direction. The first is a quarter turn anticlockwise about z,
/// or +x for a direction along z.
pub fn crossed_axes(direction: Point) -> [Vector; 2] {
    let direction = Vector::from(direction);
    let first = Vector::z().cross(&direction).try_normalize(ALONG_AXIS).unwrap_or(Vector::x());
    [first, first.cross(&direction)]
}

/// The unit vector in which a direction in space moves as its polar angle grows. A direction along
/// z has no azimuth of its own, and takes +x.
pub fn away_from_z(direction: Point) -> Vector {
    let [first, second] = crossed_axes(direction);
    if Vector::from(direction).xy().norm() <= ALONG_AXIS { first } else { second }
}
