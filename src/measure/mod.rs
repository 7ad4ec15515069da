//! What a study can measure.
//!
//! Each measure is a struct in `kinds`, behind the trait [`MeasureKind`]. For one case, a
//! [`Scene`], it names its [`MeasureInput`]s: values of single solves, which the library computes,
//! and the pipeline also caches. It then combines them into its [`Quantity`]s, the rows of
//! `results.csv`.
//!
//! The cache's fingerprint covers this folder.

mod average;
mod distance;
mod evidence;
mod field;
mod finished;
mod kind;
mod kinds;
mod observable;
mod probes;
mod quantity;
mod scene;
mod value_errors;

pub use average::{
    CONVERGED, largest_deviation, limit_of, mean_cross_sections, random_average_inputs,
    sufficient_count,
};
pub use distance::Distance;
pub use evidence::SolveEvidence;
pub use field::FieldKind;
pub use finished::FinishedSolve;
pub use kind::MeasureKind;
pub use kinds::WrittenMeasure;
pub use observable::{MeasureInput, Numbers, Observable, SolveAccess, Uncertainty, Wave};
pub use probes::{ProbeGrid, ProbeList};
pub use quantity::{DefaultChart, Quantity, QuantityUnit};
pub use scene::Scene;
pub use value_errors::{Appraisal, rough_far_field, too_rough};
