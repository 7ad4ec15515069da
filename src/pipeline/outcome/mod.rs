//! What a run hands to the report, and how that is gathered from a finished plan.

mod averages;
mod data;
mod gather;
mod rough;
mod solves;
mod values;

pub use data::{CaseOutcome, Failure, Measured, Origin, Outcome, SolveRecord};
pub use values::ValueReader;
