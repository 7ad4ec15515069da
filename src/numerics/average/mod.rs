//! What a scatterer does to all plane waves: its averages over orientations, and its T-matrix.
//!
//! The far field F(x̂, ϑ) of a scatterer of radius R is, in each of its two directions, a sum of
//! harmonics up to an order a little over kR. So plane waves along a finite `grid` of directions
//! (`sampling`) give the whole far-field `operator`, and its averages follow with no further error
//! (`correlation`). `order` and `convergence` say where the sum may be cut. In another `basis` the
//! same operator is the `t_matrix`.

mod basis;
mod convergence;
mod correlation;
mod grid;
mod harmonics;
mod mueller;
mod operator;
mod order;
mod orientation;
mod sampling;
mod series;
mod t_matrix;
mod t_matrix_plan;
mod wigner;

pub use mueller::{MuellerMatrix, mueller_matrix};
pub use orientation::{AverageForecast, OrientationAverage};
pub use t_matrix::{Mode, TMatrix};
pub use t_matrix_plan::{MeshOperator, TMatrixPlan, Truncated};
