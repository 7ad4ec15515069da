//! Why a report could not be written, or compared with another.

use std::io;
use std::path::{Path, PathBuf};

use super::draw::DrawError;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot draw the figure `{name}`: {cause}")]
    Figure { name: String, cause: DrawError },
    #[error("cannot make a table: {0}")]
    Table(#[from] polars_core::error::PolarsError),
    #[error("cannot write a page: {0}")]
    Page(#[from] minijinja::Error),
    #[error("cannot write the provenance: {0}")]
    Provenance(#[from] serde_json::Error),
    #[error("cannot compare {}: {cause}", path.display())]
    Read { path: PathBuf, cause: String },
    #[error("neither report holds a value, so there is nothing to compare")]
    NothingToCompare,
}

impl ReportError {
    pub fn reading(path: &Path, cause: String) -> Self {
        Self::Read { path: path.to_owned(), cause }
    }

    /// For `map_err`.
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        let path = path.to_owned();
        move |cause| Self::Write { path, cause }
    }
}
