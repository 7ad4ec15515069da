//! The experiment format: its syntax, its checks, and the expansion of its sweeps.
//!
//! A [`Source`] is parsed by `syntax` into a tree of `value`s. `document` reads that as `layer`s of
//! `choice`s and counts their product; `study` then expands it, and `draft` checks each combination.
//! The result is the plain data of `model`.

mod choice;
mod document;
mod draft;
mod expectation;
mod field;
pub mod figure;
mod filter;
mod incident;
mod layer;
mod limits;
mod material;
mod measure;
mod model;
mod options;
mod probes;
mod rule;
mod shapes;
mod source;
mod study;
mod sweep;
mod syntax;
#[cfg(test)]
mod tests;
mod value;
mod vector;

use std::path::Path;

pub use expectation::{Against, Band, Condition, Expectation, Target};
pub use field::Field;
pub use filter::Filter;
pub use limits::MAX_COORDINATE;
pub use measure::{Measure, MeasureKind};
pub use model::{Case, Experiment, Label, Setup, Shape, Study};
pub use probes::Probes;
pub use source::{Diagnostic, Refusal, Source, Span, decode};

impl Experiment {
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Self::parse(Source::read(path)?)
    }

    pub fn parse(source: Source) -> Result<Self, Refusal> {
        document::read(&source).map_err(|diagnostic| source.refuse(diagnostic))
    }
}
