//! The public API. Its types hide the dimension and the degree, and nothing else is public.

#[cfg(feature = "pipeline")]
#[allow(missing_docs)]
pub mod binding;
mod element;
mod error;
mod map;
mod problem;
#[cfg(feature = "pipeline")]
mod results;
#[cfg(feature = "pipeline")]
mod run;
mod scatterer;
mod search;
mod shapes;
mod solution;
mod system;
mod t_matrix;

pub use element::Element;
pub use error::{Error, ErrorKind};
pub use map::Map;
pub use problem::{ElectricField, Problem};
#[cfg(feature = "pipeline")]
pub use results::{ResultRow, ResultTable};
#[cfg(feature = "pipeline")]
pub use run::{Report, run};
pub use scatterer::Scatterer;
pub use solution::{CrossSections, Solution};
pub use system::System;
pub use t_matrix::TMatrix;

pub use crate::numerics::Mode;
