//! `fracscat._core`, the compiled half of the Python package. `_core.pyi` describes it.
//!
//! It wraps the public API of the crate. Values come in as trees for the reader of experiments, and
//! arrays pass both ways as bytes. So nothing here knows the fields of a study, or depends on a
//! version of NumPy.

mod arrays;
mod errors;
mod job;
mod problem;
mod run;
mod solution;
mod t_matrix;
mod tree;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::job::set_threads;
    #[pymodule_export]
    use crate::problem::{Operator, Problem, Scatterer, System, study_fields};
    #[pymodule_export]
    use crate::run::{Report, command, run, sweep};
    #[pymodule_export]
    use crate::solution::Solution;
    #[pymodule_export]
    use crate::t_matrix::t_matrix;
    #[pymodule_export]
    use crate::tree::Tree;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// To the allocator this is no more than one NumPy array of 16 MB that is made and dropped.
    #[pymodule_init]
    fn start(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        fracscat::benchmark::keep_freed_memory();
        Ok(())
    }
}
