//! Scatterers, problems and systems.

use std::sync::Arc;

use fracscat::binding::{self, ArrayFunction, CaseSystem, SolvedCase};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::raised;
use crate::solution::Solution;
use crate::{arrays, job};

#[pyfunction]
pub fn study_fields() -> Vec<(&'static str, &'static str)> {
    binding::study_fields().collect()
}

#[pyfunction]
pub fn as_written(text: &str) -> String {
    binding::as_written(text)
}

pub fn borrowed(fields: &[(String, String)]) -> Vec<(&str, &str)> {
    fields.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect()
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct Scatterer(fracscat::Scatterer);

#[pymethods]
impl Scatterer {
    #[staticmethod]
    fn read(py: Python, geometry: String) -> PyResult<Self> {
        job::run(py, move || fracscat::Scatterer::new(&geometry)).map(Self)
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    #[getter]
    fn diameter(&self) -> f64 {
        self.0.diameter()
    }

    fn volume(&self, py: Python) -> PyResult<f64> {
        let scatterer = self.0.clone();
        job::run(py, move || Ok(scatterer.volume()))
    }

    fn blank_problem(&self) -> Problem {
        Problem(fracscat::Problem::blank(&self.0))
    }
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct Problem(pub fracscat::Problem);

#[pymethods]
impl Problem {
    fn with_fields(
        &self,
        texts: Vec<(String, String)>,
        functions: Vec<(String, Py<PyAny>)>,
    ) -> PyResult<(Self, Vec<String>)> {
        let (names, functions): (Vec<_>, Vec<_>) = functions.into_iter().unzip();
        let functions = names.iter().map(String::as_str).zip(functions.into_iter().map(on_arrays));
        let changed = self.0.with_fields(&borrowed(&texts), &functions.collect::<Vec<_>>());
        changed.map(|(problem, warnings)| (Self(problem), warnings)).map_err(raised)
    }

    fn solve(&self, py: Python) -> PyResult<Solution> {
        let problem = self.0.clone();
        job::run(py, move || SolvedCase::solve(&problem)).map(Solution::from)
    }

    fn assemble(&self, py: Python) -> PyResult<System> {
        let problem = self.0.clone();
        job::run(py, move || CaseSystem::new(&problem)).map(|system| System(Arc::new(system)))
    }
}

/// From a Python function that takes the bytes of the points, and gives those of its values.
fn on_arrays(function: Py<PyAny>) -> ArrayFunction {
    let function = Arc::new(function);
    Arc::new(move |points| {
        let (function, points) = (Arc::clone(&function), points.to_vec());
        job::on_caller(move |py| {
            let points = arrays::of_reals(py, points.into_flattened());
            let values = function.bind(py).call1((points,))?;
            Ok(arrays::complex(values.cast::<PyBytes>()?.as_bytes()))
        })
    })
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct System(Arc<CaseSystem>);

#[pymethods]
impl System {
    fn solve_all(&self, py: Python, problems: Vec<PyRef<Problem>>) -> PyResult<Vec<Solution>> {
        let system = Arc::clone(&self.0);
        let problems: Vec<_> = problems.iter().map(|problem| problem.0.clone()).collect();
        let cases = job::run(py, move || SolvedCase::solve_all(&system, &problems))?;
        Ok(cases.into_iter().map(Solution::from).collect())
    }
}
