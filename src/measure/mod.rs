//! What a study can measure.
//!
//! Each measure is one file in `kinds`, behind the trait [`MeasureKind`]. For one case, a
//! [`Scene`], it names its [`MeasureInput`]s: values of single solves, which the pipeline computes and
//! caches. It then combines them into its [`Quantity`]s, the rows of `results.csv`.
//!
//! The cache's fingerprint covers this folder.

mod average;
mod evidence;
mod field;
mod kind;
mod kinds;
mod observable;
mod probes;
mod quantity;
mod scene;

pub use average::{
    CONVERGED, largest_deviation, limit_of, random_average_inputs, sufficient_count,
};
pub use evidence::SearchEvidence;
pub use field::FieldKind;
pub use kind::MeasureKind;
pub use kinds::{WrittenMeasure, default_measure};
pub use observable::{
    ComputeError, Dependence, Difference, MeasureInput, Numbers, Observable, Supply, Uncertainty,
    Wave,
};
pub use probes::{ProbeGrid, ProbeList};
pub use quantity::{DefaultChart, Quantity, QuantityUnit};
pub use scene::Scene;
