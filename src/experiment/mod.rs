//! The experiment format: its syntax, its checks, and the expansion of its sweeps.

mod expectation;
mod field;
pub mod figure;
mod filter;
mod limits;
mod measure;
mod model;
mod probes;
mod shapes;
mod source;
mod syntax;
mod value;

pub use expectation::{Against, Band, Condition, Expectation, Target};
pub use field::Field;
pub use filter::Filter;
pub use measure::{Measure, MeasureKind};
pub use model::{Case, Experiment, Label, Setup, Shape, Study};
pub use probes::Probes;
pub use source::{Diagnostic, Refusal, Source, Span, decode};

use std::path::Path;
use std::sync::Arc;

impl Experiment {
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Self::parse(Source::read(path)?)
    }

    pub fn parse(source: Source) -> Result<Self, Refusal> {
        todo!()
    }

    /// An experiment of one study, named `solve`, from command-line options: pairs of a study's
    /// field and its value as typed, such as `("m", "0.3+0.1i")` or `("geometry", "tile.ron")`.
    /// Its source is the equivalent file.
    pub fn from_options(options: &[(&str, &str)]) -> Result<Self, Refusal> {
        todo!()
    }
}

impl Shape {
    /// A built-in tile's name, a geometry written out, or the path of a file that holds one.
    pub fn from_argument(argument: &str) -> Result<Arc<Self>, Refusal> {
        todo!()
    }
}
