//! The experiment format: its fields, its checks, and the expansion of its sweeps.
//!
//! `syntax` parses a [`Source`] into a tree of values. `document` reads that as studies, whose
//! `field`s are lists; `sweep` counts their product, then expands it and checks each combination.
//! The result is the plain data of `model`.

mod document;
mod expectation;
pub mod field;
pub mod figure;
mod measure;
mod model;
mod options;
mod sweep;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use crate::syntax::limits::MAX_COORDINATE;
pub use crate::syntax::{Diagnostic, Refusal, Source, Span, decode};
pub use expectation::{Against, Condition, Expectation, RateBand, Target};
pub use field::Field;
pub use measure::Measure;
pub use model::{Case, Experiment, FieldLabel, NamedScatterer, Setup, Study};
pub use sweep::Filter;

impl Experiment {
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Self::parse(Source::read(path)?)
    }

    pub fn parse(source: Source) -> Result<Self, Refusal> {
        document::read(&source).map_err(|diagnostic| source.refuse(diagnostic))
    }
}
