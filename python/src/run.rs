//! Experiments, and the command.

use std::ffi::OsString;
use std::path::PathBuf;

use fracscat::binding;
use fracscat::cli::{self, Hosted};
use pyo3::prelude::*;

use crate::job;
use crate::problem::borrowed;

#[pyclass(frozen, get_all, module = "fracscat._core")]
pub struct Report {
    directory: PathBuf,
    failures: Vec<String>,
    warnings: Vec<String>,
}

impl From<fracscat::Report> for Report {
    fn from(fracscat::Report { directory, failures, warnings, .. }: fracscat::Report) -> Self {
        Self { directory, failures, warnings }
    }
}

#[pyfunction]
pub fn run(py: Python, file: PathBuf, cache: PathBuf, out: PathBuf) -> PyResult<Report> {
    job::run(py, move || binding::run_file(&file, &cache, &out).map(Report::from))
}

#[pyfunction]
pub fn sweep(
    py: Python,
    fields: Vec<(String, String)>,
    cache: PathBuf,
    out: PathBuf,
) -> PyResult<Report> {
    job::run(py, move || binding::sweep(&borrowed(&fields), &cache, &out).map(Report::from))
}

#[pyfunction]
pub fn command(py: Python, arguments: Vec<OsString>, library: PathBuf, launcher: String) -> u8 {
    py.detach(|| cli::execute(&arguments, Some(Hosted { library, launcher })))
}
