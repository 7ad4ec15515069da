//! Points and directions as they are written, before the dimension is known.

use std::fmt;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::diagnostic::{Diagnostic, Span};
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
        Self::placed(StatedVector::new(value.field_name(), &value.reals()?), &value)
    }
}

/// A vector of any length but zero, scaled to length 1.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct Direction(pub Coordinates);

impl TryFrom<Value> for Direction {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        Coordinates::placed(value.read::<Coordinates>()?.stated().normalised(), &value).map(Self)
    }
}

/// A direction in the plane, written as its angle in degrees, anticlockwise from +x.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct PlaneAngle {
    pub direction: Coordinates,
}

impl TryFrom<Value> for PlaneAngle {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        let direction = Coordinates::placed(Ok(StatedVector::at_angle(value.real()?)), &value)?;
        Ok(Self { direction })
    }
}

/// One vector or a list of them, each read as a `T`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value", bound = "T: DeserializeOwned")]
pub struct VectorList<T>(pub Vec<T>);

impl<T: DeserializeOwned> TryFrom<Value> for VectorList<T> {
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
