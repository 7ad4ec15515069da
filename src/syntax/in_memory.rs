//! The values that a program can give, but a text cannot hold.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use crate::numerics::Point;

#[derive(Clone, Debug, PartialEq)]
pub enum InMemory {
    /// The bytes of a `.npy` file. It stands where the path of that file would.
    Array(Arc<[u8]>),
    Function(PositionFunction),
}

impl InMemory {
    /// What stands for it in text, by which equal arrays are known.
    pub fn name(&self) -> String {
        match self {
            Self::Array(bytes) => format!("{}.npy", &blake3::hash(bytes).to_hex()[..32]),
            Self::Function(_) => "a function".to_owned(),
        }
    }
}

type OfPoints = dyn Fn(&[Point]) -> Vec<Complex64> + Send + Sync;

/// A function that is called on many points at once. Two are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct PositionFunction(pub Arc<OfPoints>);

impl PartialEq for PositionFunction {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for PositionFunction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("PositionFunction")
    }
}
