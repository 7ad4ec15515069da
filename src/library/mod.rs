//! The public API, which the Python package wraps too. Its types hide the dimension and the degree.
//!
//! A `Problem` holds a `Statement`. `solve` solves the waves of the checked problem, and a `Solution`
//! holds them. Its `measures` are those of `crate::measure`, as a run's are.

mod element;
mod field_value;
mod map;
mod measures;
mod memo;
mod operator;
#[cfg(feature = "pipeline")]
mod picture;
mod problem;
#[cfg(feature = "pipeline")]
mod results;
#[cfg(feature = "pipeline")]
mod run;
mod scatterer;
mod setters;
mod shapes;
mod solution;
mod solve;
mod system;
mod t_matrix;
mod values;
mod wave;

pub use element::Element;
pub use field_value::FieldValue;
pub use map::Map;
pub use measures::{Backscatter, Measurement, QuantityValues};
pub use operator::Operator;
pub use problem::Problem;
#[cfg(feature = "pipeline")]
pub use results::{ResultRow, ResultTable};
#[cfg(feature = "pipeline")]
pub use run::{Report, run, sweep};
pub use scatterer::Scatterer;
pub use setters::{ElectricField, MeshMethod};
pub use solution::Solution;
pub use system::System;
pub use t_matrix::TMatrix;
