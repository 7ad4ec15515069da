//! Points, directions and planes as they are written, before the dimension is known.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::deserializer::{deserialize_with, read_with};
use super::diagnostic::{Diagnostic, Span};
use super::sweep;
use super::value::Value;
use crate::numerics::Point;
use crate::numerics::statement::StatedVector;

/// Two or three numbers in round or square brackets.
#[derive(Clone, Copy, Debug)]
pub struct Coordinates {
    pub point: Point,
    pub dimension: usize,
    pub span: Span,
}

deserialize_with!(Coordinates::read);

impl Coordinates {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        Self::placed(StatedVector::new(value.field_name(), &value.reals()?), value)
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

/// A vector of any length but zero, scaled to length 1.
#[derive(Clone, Copy, Debug)]
pub struct Direction(pub Coordinates);

deserialize_with!(Direction::read);

impl Direction {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        Coordinates::placed(Coordinates::read(value)?.stated().normalised(), value).map(Self)
    }
}

/// A direction in the plane, written as its angle in degrees, anticlockwise from +x.
#[derive(Clone, Copy, Debug)]
pub struct PlaneAngle(pub Coordinates);

deserialize_with!(PlaneAngle::read);

impl PlaneAngle {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        Coordinates::placed(Ok(StatedVector::at_angle(value.real()?)), value).map(Self)
    }
}

/// The plane of two axes.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Plane")]
pub enum CoordinatePlane {
    XY,
    XZ,
    YZ,
}

impl CoordinatePlane {
    /// 0 for x, 1 for y and 2 for z.
    pub fn axes(self) -> [usize; 2] {
        match self {
            Self::XY => [0, 1],
            Self::XZ => [0, 2],
            Self::YZ => [1, 2],
        }
    }
}

/// One vector or a list of them, each read as a `T`.
#[derive(Clone, Debug)]
pub struct VectorList<T>(pub Vec<T>);

impl<'de, T: DeserializeOwned> Deserialize<'de> for VectorList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_with(deserializer, |list| vectors(list)?.iter().map(Value::read).collect()).map(Self)
    }
}

/// The vectors of a field that takes one or a list: `(0, 1)`, `[0, 1]` or `[(0, 1), (1, 0)]`.
pub fn vectors(value: &Value) -> Result<&[Value], Diagnostic> {
    let items = sweep::items(value)?;
    let several = items.iter().any(|item| item.components().is_some());
    Ok(if several { items } else { std::slice::from_ref(value) })
}
