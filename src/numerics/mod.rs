//! The solver. It touches no file and prints nothing, and the cache's fingerprint covers it.

mod accuracy;
pub mod array;
mod average;
pub mod digits;
mod domain;
mod error;
pub mod formula;
pub mod geometry;
mod integration;
pub mod linear;
mod observable;
pub mod operator;
mod physics;
pub mod plan;
mod problem;
mod scatterer;
mod solve;
pub mod spectrum;
pub mod statement;
#[cfg(test)]
pub mod tests;
#[allow(missing_docs, reason = "one comment often serves several constants")]
pub mod tuning;
pub mod watch;

pub use accuracy::{
    Accuracy, AccuracySearch, ErrorEstimate, Evidence, Excess, Obstacle, run_searches,
};
pub use average::{
    MeshOperator, Mode, MuellerMatrix, OrientationAverage, TMatrixPlan, Truncated,
    TruncatedTMatrix, mueller_matrix,
};
pub use error::{Error, Stall};
pub use geometry::{Mesh, Point, Window};
pub use integration::Helmholtz;
pub use linear::{CONDITION_TOLERANCE, PreconditionerChoice, PreconditionerKind};
pub use observable::{CrossSections, ENRICHMENT_MEMORY, SolvedProblem};
pub use operator::OperatorKind;
pub use physics::{
    Closure, Contrast, Dipole, GaussianBeam, Incident, PlaneWave, PointSource, VolumeSource,
    VoxelQuantity, VoxelValues, Waves,
};
pub use plan::{Estimate, FurtherSolves};
pub use problem::{Discretisation, Quadrature, WaveProblem, Widths};
pub use scatterer::{CheckedScatterer, TileFacts};
pub use solve::{
    CanonicalIntegrals, CanonicalKey, DiscreteSolution, GalerkinSystem, SolveSummary, Space,
};
pub use statement::{Averaging, CheckedProblem, crossed_axes, spread};
