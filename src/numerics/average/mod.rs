//! The response of a scatterer to all plane waves: its averages over orientations, and its
//! T-matrix.
//!
//! Let F(x̂, ϑ) be the far field in the direction x̂ of a plane wave that travels along ϑ. For a
//! scatterer of radius R it is, in each direction, a sum of harmonics up to an order a little over
//! kR. So finitely many plane waves determine this *far-field operator*, and all its averages
//! follow with no further error.
//!
//! | file | says |
//! | --- | --- |
//! | `grid`, `sampling` | which plane waves are solved, and what is kept of each |
//! | `harmonics`, `wigner`, `operator` | how their far fields are expanded in harmonics |
//! | `order`, `convergence` | where that expansion may be cut |
//! | `correlation`, `series`, `mueller`, `orientation` | the averages over orientations |
//! | `basis`, `t_matrix`, `t_matrix_plan` | the same operator as a T-matrix |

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
pub use orientation::OrientationAverage;
pub use t_matrix::{Mode, TruncatedTMatrix};
pub use t_matrix_plan::{MeshOperator, TMatrixPlan, Truncated};
