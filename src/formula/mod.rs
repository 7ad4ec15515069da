//! Expressions in x, y, z and h: parsing and evaluation.

mod spelling;

pub use spelling::{abbreviated, is_blank, is_minus, nearest};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A parsed complex-valued expression. Spellings of one expression serialise alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Formula {}

/// Why a text is not an expression.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct FormulaError {
    pub message: String,
}

impl Formula {
    /// Parses `text`, in which `variables` may appear.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, FormulaError> {
        todo!()
    }

    /// The value when the variables take `values`, in the order given to [`Formula::parse`].
    pub fn evaluate(&self, values: &[f64]) -> Complex64 {
        todo!()
    }
}

impl From<Complex64> for Formula {
    fn from(value: Complex64) -> Self {
        todo!()
    }
}
