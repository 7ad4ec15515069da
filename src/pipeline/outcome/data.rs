//! What a run hands to the report: plain data, in the order of the experiment's own lists.

use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use serde::{Serialize, Serializer};

use crate::error::Error;
use crate::measure::FinishedSolve;
use crate::numerics::Point;

/// Everything that was computed, or found in the cache, for one experiment.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// `studies[s][c]` belongs to case `c` of the experiment's study `s`.
    pub studies: Vec<Vec<CaseOutcome>>,
    /// One for each of the figures' samplings; `None` if it failed. Unpolarised light has the
    /// samples of its two waves, one after the other.
    pub samples: Vec<Option<Vec<Complex32>>>,
    /// Each distinct solve, for the provenance.
    pub solves: Vec<SolveRecord>,
    /// What stalled, failed or is missing from the cache. Any of these makes the exit code 1.
    pub failures: Vec<Failure>,
    /// What a reader of the report should know, such as that stale entries were used.
    pub warnings: Vec<String>,
    /// Of the code that made the numbers, in hexadecimal.
    pub fingerprint: String,
    pub threads: usize,
    /// By the clock, for the whole run but the report.
    pub seconds: f64,
}

/// One point of a study's sweep.
#[derive(Clone, Debug, Default)]
pub struct CaseOutcome {
    /// `None` if the solve failed or is missing. A stalled solve is here, with `converged` false.
    pub solved: Option<FinishedSolve>,
    /// The solution that errors are measured against, if a measure needed it.
    pub reference: Option<FinishedSolve>,
    /// In the order of the study's measures. A measure that failed has none.
    pub measured: Vec<Measured>,
    /// How long its solves took when they were computed: those of every wave and every step of a
    /// search, but not the reference.
    pub seconds: f64,
}

impl CaseOutcome {
    /// Whether the case was solved by the very solve that is its reference.
    pub fn is_own_reference(&self) -> bool {
        matches!((&self.solved, &self.reference), (Some(a), Some(b)) if a.key == b.key)
    }
}

/// The values of one quantity. `CrossSections` gives several of these, other measures one.
#[derive(Clone, Debug, Serialize)]
pub struct Measured {
    /// The position of the measure in the study's list.
    #[serde(skip)]
    pub measure: usize,
    /// As in the `quantity` column of `results.csv`: `l2_error`, `far_field`, …
    pub quantity: &'static str,
    /// One for each probe. A real quantity has no imaginary part. A value that is not finite does
    /// not exist, and must not be shown; a warning says so.
    pub values: Arc<[Complex64]>,
    /// The estimated absolute error of each; empty if it is not known.
    #[serde(rename = "value_error")]
    pub value_errors: Arc<[f64]>,
    /// The point or direction of each probe; empty for a scalar.
    pub probes: Arc<[Point]>,
    /// For an error, the size of what was compared.
    #[serde(skip)]
    pub size: Option<f64>,
}

/// Where a solution came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Computed,
    Cached,
    /// Made by another version of the code, and used because of `--accept-stale`.
    Stale,
    Failed,
}

#[derive(Clone, Debug, Serialize)]
pub struct SolveRecord {
    pub key: String,
    /// Such as "koch: k = 30, level 8".
    pub label: String,
    pub origin: Origin,
    /// How long the solve took when it was computed, in this run or an earlier one.
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    /// Such as "koch: k = 30, level 8".
    pub label: String,
    #[serde(rename = "message", serialize_with = "as_message")]
    pub error: Error,
}

fn as_message<S: Serializer>(error: &Error, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(error)
}
