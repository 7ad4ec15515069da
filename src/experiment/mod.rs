//! The experiment format: its fields, its checks, and the expansion of its sweeps.
//!
//! `syntax` parses a [`Source`] into a tree of values. `document` reads that as studies, whose
//! `field`s are lists; `sweep` counts their product, then expands it and checks each combination.
//! The result is the plain data of `model`, `study` and `case`.

mod case;
mod document;
mod expectation;
pub mod field;
pub mod figure;
mod hints;
mod keywords;
mod measure;
mod model;
mod options;
mod resolved;
mod study;
mod sweep;
#[cfg(test)]
mod tests;
mod written;

use std::path::Path;

pub use crate::numerics::statement::NamedScatterer;
pub use crate::syntax::limits::MAX_COORDINATE;
pub use crate::syntax::{Refusal, Source, Span};
pub use case::{Case, Setup};
pub use expectation::{Against, Condition, Expectation, FINEST, RateBand, Target};
pub use field::{Field, FieldLabel, study_fields};
pub use keywords::Keywords;
pub use measure::Measure;
pub use model::Experiment;
pub use options::{TypedField, as_written, shape_from_argument};
pub use study::Study;
pub use sweep::Filter;

impl Experiment {
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Self::parse(Source::read(path)?)
    }

    pub fn parse(source: Source) -> Result<Self, Refusal> {
        document::read(&source).map_err(|diagnostic| source.refuse(diagnostic))
    }
}
