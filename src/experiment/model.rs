//! An experiment after reading: checked, with its defaults filled in and its sweeps expanded.

use super::figure::Figures;
use super::study::Study;
use crate::files::InputFile;
use crate::syntax::Source;

#[derive(Clone, Debug)]
pub struct Experiment {
    pub source: Source,
    /// Empty if none is given.
    pub title: String,
    pub studies: Vec<Study>,
    pub figures: Figures,
    /// The shapes, tables and data that it read.
    pub files: Vec<InputFile>,
    /// About values that are allowed, but were probably not meant.
    pub warnings: Vec<String>,
}
