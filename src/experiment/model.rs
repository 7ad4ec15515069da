//! An experiment after reading: checked, with its defaults filled in and its sweeps expanded.

use super::case::Case;
use super::field::Field;
use super::figure::Figures;
use super::places::FieldPlaces;
use super::study::Study;
use crate::files::InputFile;
use crate::syntax::{Diagnostic, Refusal, Source, Value};

#[derive(Clone, Debug)]
pub struct Experiment {
    pub source: Source,
    /// What was read.
    pub(super) tree: Value,
    /// Where its fields stand, if they were given one by one and not in a file.
    pub(super) places: Option<FieldPlaces>,
    /// Empty if none is given.
    pub title: String,
    pub studies: Vec<Study>,
    pub figures: Figures,
    /// The shapes, tables and data that it read.
    pub files: Vec<InputFile>,
    /// About values that are allowed, but were probably not meant.
    pub warnings: Vec<String>,
}

impl Experiment {
    /// Those that any of its studies has, by name.
    pub fn parameters(&self) -> Vec<Field> {
        Case::parameters(self.studies.iter().flat_map(|study| &study.cases))
    }

    /// Traces a fault that was found after reading back to its line, or to its field.
    pub fn refuse(&self, diagnostic: Diagnostic) -> Refusal {
        match &self.places {
            Some(places) => places.refuse(diagnostic),
            None => self.source.refuse(diagnostic),
        }
    }
}
