//! From the library's errors to the exceptions of `fracscat._errors`.

use std::any::Any;

use fracscat::{Error, ErrorKind};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, import_exception};

use crate::solution::Solution;

import_exception!(fracscat._errors, AccuracyNotReachedError);
import_exception!(fracscat._errors, FileError);
import_exception!(fracscat._errors, NotConvergedError);
import_exception!(fracscat._errors, SolveError);
import_exception!(fracscat._errors, TooLargeError);

pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::TooLarge => TooLargeError::new_err(message),
        ErrorKind::NotConverged => {
            let stall = error.stall().map(|stall| (stall.iterations, stall.residual));
            let (iterations, residual) = stall.unzip();
            NotConvergedError::new_err((message, iterations, residual))
        }
        ErrorKind::AccuracyNotReached => AccuracyNotReachedError::new_err((
            message,
            error.best_solution().cloned().map(Solution),
        )),
        ErrorKind::Io => FileError::new_err(message),
        ErrorKind::InvalidInput => PyValueError::new_err(message),
        _ => SolveError::new_err(message),
    }
}

pub fn of_panic(panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
    PyRuntimeError::new_err(format!("internal error, which is a bug in fracscat: {text}"))
}
