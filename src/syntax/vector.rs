//! Points and directions as they are written, before the dimension is known.

use std::fmt;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::limits::MAX_COORDINATE;
use super::source::{Diagnostic, Span};
use super::sweep;
use super::value::Value;
use crate::numerics::Point;
use crate::numerics::formula::real_text;
use crate::numerics::geometry::AffineMap;

/// Two or three numbers in round or square brackets.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct Coordinates {
    pub point: Point,
    pub dimension: usize,
    pub span: Span,
}

impl Coordinates {
    pub fn read(value: &Value, what: &str) -> Result<Self, Diagnostic> {
        let (point, dimension) = match value.reals(what)?[..] {
            [x, y] => ([x, y, 0.0], 2),
            [x, y, z] => ([x, y, z], 3),
            ref other => {
                let hint =
                    if other.len() > 3 { "; decimals take a point, not a comma" } else { "" };
                return Err(value.error(format!(
                    "`{what}` needs 2 or 3 components, but has {}{hint}",
                    other.len()
                )));
            }
        };
        Ok(Self { point, dimension, span: value.span })
    }

    /// Scaled to length 1, and rounded so that multiples of a direction share their cache entries.
    pub fn direction(value: &Value, what: &str) -> Result<Self, Diagnostic> {
        let given = Self::read(value, what)?;
        let largest = given.point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        if largest == 0.0 {
            return Err(value.error("the direction is zero; give a vector of any other length"));
        }
        let [x, y, z] = given.point.map(|x| x / largest);
        let length = x.hypot(y).hypot(z);
        Ok(Self { point: [x, y, z].map(|x| rounded(x / length)), ..given })
    }

    /// The direction in the plane at an angle anticlockwise from +x.
    pub fn angle(value: &Value) -> Result<Self, Diagnostic> {
        let (sin, cos) = sin_cos(value.real("degrees")?);
        Ok(Self { point: [rounded(cos), rounded(sin), 0.0], dimension: 2, span: value.span })
    }

    /// The point, for a shape of the given dimension.
    pub fn within(&self, dimension: usize) -> Result<Point, Diagnostic> {
        if self.point.iter().any(|x| x.abs() > MAX_COORDINATE) {
            return Err(self.span.error(format!("a coordinate may be at most {MAX_COORDINATE:e}")));
        }
        match (self.dimension, dimension) {
            (given, needed) if given == needed => Ok(self.point),
            (3, _) => {
                Err(self.span.error("this has 3 components, but a plane shape needs 2: (x, y)"))
            }
            _ => Err(self
                .span
                .error("this lies in the plane, but a solid shape needs 3 components: (x, y, z)")),
        }
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let components: Vec<_> =
            self.point[..self.dimension].iter().map(|x| real_text(*x)).collect();
        write!(formatter, "({})", components.join(", "))
    }
}

impl TryFrom<Value> for Coordinates {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        Self::read(&value, value.field_name())
    }
}

/// A vector of any length but zero, scaled to length 1.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct Direction(pub Coordinates);

impl TryFrom<Value> for Direction {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        Coordinates::direction(&value, value.field_name()).map(Self)
    }
}

/// An angle in the plane, anticlockwise from +x.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct PlaneAngle {
    pub degrees: f64,
    pub direction: Coordinates,
}

impl TryFrom<Value> for PlaneAngle {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        Ok(Self {
            degrees: value.real(value.field_name())?,
            direction: Coordinates::angle(&value)?,
        })
    }
}

/// One vector or a list of them, each read as a `T`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value", bound = "T: DeserializeOwned")]
pub struct Vectors<T>(pub Vec<T>);

impl<T: DeserializeOwned> TryFrom<Value> for Vectors<T> {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        vectors(&value)?.iter().map(Value::read).collect::<Result<_, _>>().map(Self)
    }
}

/// The vectors of a field that takes one or a list: `(0, 1)`, `[0, 1]` or `[(0, 1), (1, 0)]`.
pub fn vectors(value: &Value) -> Result<&[Value], Diagnostic> {
    let items = sweep::items(value)?;
    let several = items.iter().any(|item| item.components().is_some());
    Ok(if several { items } else { std::slice::from_ref(value) })
}

/// Of an angle in degrees; exact at right angles.
pub fn sin_cos(degrees: f64) -> (f64, f64) {
    let turn = AffineMap::plane(1.0, degrees.rem_euclid(360.0), false, [0.0; 2]).matrix;
    (turn[1][0], turn[0][0])
}

fn rounded(component: f64) -> f64 {
    (component * 1e14).round() / 1e14 + 0.0
}
