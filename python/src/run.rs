//! Experiments, and the command.

use std::ffi::OsString;
use std::path::PathBuf;

use fracscat::cli::{self, Hosted};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

use crate::errors::raised;
use crate::job;
use crate::tree::{Fields, field_values};

#[pyclass(frozen, get_all, module = "fracscat._core")]
pub struct Report {
    directory: PathBuf,
    /// The exception that each failure would raise.
    errors: Vec<Py<PyBaseException>>,
    warnings: Vec<String>,
}

fn report(
    py: Python,
    fracscat::Report { directory, errors, warnings, .. }: fracscat::Report,
) -> Report {
    let errors = errors.into_iter().map(|error| raised(error).into_value(py)).collect();
    Report { directory, errors, warnings }
}

#[pyfunction]
pub fn run(py: Python, file: PathBuf, cache: PathBuf, out: PathBuf) -> PyResult<Report> {
    Ok(report(py, job::run(py, move || fracscat::run(file, cache, out))?))
}

#[pyfunction]
pub fn sweep(py: Python, fields: Fields, cache: PathBuf, out: PathBuf) -> PyResult<Report> {
    Ok(report(py, job::run(py, move || fracscat::sweep(&field_values(&fields), cache, out))?))
}

#[pyfunction]
pub fn command(py: Python, arguments: Vec<OsString>, library: PathBuf, launcher: String) -> u8 {
    py.detach(|| cli::execute(&arguments, Some(Hosted { library, launcher })))
}
