//! From an experiment to its numbers: plan, schedule, run.

mod outcome;

pub use outcome::{CaseOutcome, Failure, Measured, Origin, Outcome, SolveRecord, Solved};
