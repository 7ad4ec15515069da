//! Points and directions as they are written, before the dimension is known.

use std::fmt;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::source::{Diagnostic, Span};
use super::sweep;
use super::value::Value;
use crate::numerics::Point;
use crate::numerics::statement::StatedVector;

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
        Self::placed(StatedVector::new(what, &value.reals(what)?), value)
    }

    /// Scaled to length 1.
    pub fn direction(value: &Value, what: &str) -> Result<Self, Diagnostic> {
        Self::placed(Self::read(value, what)?.stated().normalised(), value)
    }

    /// The direction in the plane at an angle anticlockwise from +x.
    pub fn angle(value: &Value) -> Result<Self, Diagnostic> {
        Self::placed(Ok(StatedVector::at_angle(value.real("degrees")?)), value)
    }

    /// The point, for a shape of the given dimension.
    pub fn within(&self, dimension: usize) -> Result<Point, Diagnostic> {
        self.stated().within(dimension).map_err(|cause| self.span.error(cause))
    }

    /// As many as were written.
    pub fn components(&self) -> Vec<f64> {
        self.point[..self.dimension].to_vec()
    }

    fn placed(stated: Result<StatedVector, String>, value: &Value) -> Result<Self, Diagnostic> {
        let StatedVector { point, dimension } = stated.map_err(|cause| value.error(cause))?;
        Ok(Self { point, dimension, span: value.span })
    }

    fn stated(&self) -> StatedVector {
        StatedVector { point: self.point, dimension: self.dimension }
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stated().fmt(formatter)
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
