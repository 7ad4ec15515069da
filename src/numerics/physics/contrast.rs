//! A property of the scatterer as a function of position: its contrast m, or its density ϱ.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Point, Vector};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Contrast {
    Constant(Complex64),
    /// In the variables x, y and z.
    Varying(Formula),
    /// A program's own function. It has no text, so it cannot be cached.
    #[serde(skip)]
    Function(Closure),
}

impl Contrast {
    pub fn at(&self, point: &Vector) -> Complex64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(formula) => formula.evaluate(point.as_slice()),
            Self::Function(closure) => closure.at(point),
        }
    }

    /// The same at many points, which is far quicker for some programs' functions.
    pub fn at_all(&self, points: &[Vector]) -> Vec<Complex64> {
        match self {
            Self::Function(closure) => closure.at_all(points),
            Self::Constant(_) | Self::Varying(_) => points.iter().map(|at| self.at(at)).collect(),
        }
    }

    /// Its value, if that is the same everywhere.
    pub fn constant(&self) -> Option<Complex64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Varying(_) | Self::Function(_) => None,
        }
    }
}

type SharedFunction = Arc<dyn Fn(&[Point]) -> Vec<Complex64> + Send + Sync>;

/// Two are equal only if one is a clone of the other.
pub struct Closure(AssertUnwindSafe<SharedFunction>);

impl Closure {
    pub fn new(function: impl Fn(Point) -> Complex64 + Send + Sync + 'static) -> Self {
        Self::of_arrays(move |points| points.iter().copied().map(&function).collect())
    }

    /// From a function that gives one value for each of many points.
    pub fn of_arrays(
        function: impl Fn(&[Point]) -> Vec<Complex64> + Send + Sync + 'static,
    ) -> Self {
        Self(AssertUnwindSafe(Arc::new(function)))
    }

    fn at(&self, point: &Vector) -> Complex64 {
        self.at_all(&[*point])[0]
    }

    fn at_all(&self, points: &[Vector]) -> Vec<Complex64> {
        (self.0.0)(&points.iter().map(|&point| point.into()).collect::<Vec<Point>>())
    }
}

impl Clone for Closure {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Closure")
    }
}
