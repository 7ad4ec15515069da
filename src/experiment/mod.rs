//! The experiment format: its fields, its checks, and the expansion of its sweeps.
//!
//! `syntax` parses a [`Source`] into a tree of values. `document` reads that as studies, whose
//! `field`s are lists; `sweep` counts their product, then expands it and checks each combination.
//! The result is the plain data of `model`, `study` and `case`. Fields that a program or a command
//! line gives enter the same reader through `given`.

mod case;
mod column;
mod document;
mod expectation;
pub mod field;
pub mod figure;
mod given;
mod hints;
mod measure;
mod model;
mod parameters;
mod paths;
mod places;
mod report_paths;
mod resolved;
mod study;
mod sweep;
#[cfg(test)]
mod tests;
mod variable;
mod written;

use std::path::Path;

use crate::syntax;

pub use crate::numerics::statement::NamedScatterer;
pub use crate::syntax::limits::MAX_COORDINATE;
pub use crate::syntax::{Refusal, Source, Span};
pub use case::{Case, Setup};
pub use column::Against;
pub use expectation::{Condition, Expectation, FINEST, RateBand, Target};
pub use field::{Field, FieldLabel, study_definitions, study_fields};
pub use given::{ProblemFields, read_geometry, read_shape};
pub use measure::Measure;
pub use model::Experiment;
pub use paths::path_in;
pub use study::Study;
pub use sweep::Filter;

impl Experiment {
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Self::parse(Source::read(path)?)
    }

    pub fn parse(source: Source) -> Result<Self, Refusal> {
        let tree = syntax::parse(&source.text);
        tree.and_then(|tree| document::read(source.clone(), tree))
            .map_err(|fault| source.refuse(fault))
    }
}
