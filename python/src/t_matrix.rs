//! T-matrices.

use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::job;
use crate::problem::Problem;

/// The entries by rows; each mode's l, m and helicity; and the facts.
type Parts<'py> = (Array<'py>, Vec<(i32, i32, i32)>, String);

#[pyfunction]
#[pyo3(signature = (problem, order))]
pub fn t_matrix<'py>(
    py: Python<'py>,
    problem: &Problem,
    order: Option<usize>,
) -> PyResult<Parts<'py>> {
    let problem = problem.0.clone();
    let (facts, matrix) = job::run(py, move || {
        let matrix = problem.t_matrix(order)?;
        Ok((matrix.metadata()?, matrix))
    })?;
    let modes = matrix.modes().iter().map(|mode| (mode.l, mode.m, mode.helicity));
    Ok((arrays::of_complex(py, matrix.entries()), modes.collect(), facts))
}
