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
            Self::Function(closure) => (closure.0.0)((*point).into()),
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

type SharedFunction = Arc<dyn Fn(Point) -> Complex64 + Send + Sync>;

/// Two are equal only if one is a clone of the other.
pub struct Closure(AssertUnwindSafe<SharedFunction>);

impl Closure {
    pub fn new(function: impl Fn(Point) -> Complex64 + Send + Sync + 'static) -> Self {
        Self(AssertUnwindSafe(Arc::new(function)))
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
