//! Problems, solutions, fields, far fields and errors.

mod api;
mod problem;

pub use api::*;
pub use problem::{Contrast, Discretisation, Incident, Point, Problem, Quadrature, Widths};
