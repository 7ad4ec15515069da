//! Scatterers, problems, systems and their operators.

use std::sync::Arc;

use fracscat::Complex64;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::errors::raised;
use crate::job;
use crate::solution::Solution;
use crate::tree::{Fields, Tree, field_values};

#[pyfunction]
pub fn study_fields() -> Vec<(&'static str, &'static str)> {
    fracscat::Problem::fields().collect()
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct Scatterer(fracscat::Scatterer);

#[pymethods]
impl Scatterer {
    #[new]
    fn new(py: Python, geometry: &Tree) -> PyResult<Self> {
        let geometry = geometry.0.clone();
        job::run(py, move || fracscat::Scatterer::from_value(&geometry)).map(Self)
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
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct Problem(pub fracscat::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(scatterer: &Scatterer) -> Self {
        Self(fracscat::Problem::on(&scatterer.0))
    }

    fn with_fields(&self, fields: Fields) -> PyResult<(Self, Vec<String>)> {
        let mut problem = self.0.clone();
        let warnings = problem.set_fields(&field_values(&fields)).map_err(raised)?;
        Ok((Self(problem), warnings))
    }

    fn solve(&self, py: Python) -> PyResult<Solution> {
        let problem = self.0.clone();
        job::run(py, move || problem.solve()).map(Solution)
    }
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct System(Arc<fracscat::System>);

#[pymethods]
impl System {
    #[new]
    fn new(py: Python, problem: &Problem) -> PyResult<Self> {
        let problem = problem.0.clone();
        job::run(py, move || fracscat::System::new(&problem)).map(|system| Self(system.into()))
    }

    fn solve_all(&self, py: Python, problems: Vec<PyRef<Problem>>) -> PyResult<Vec<Solution>> {
        let system = Arc::clone(&self.0);
        let problems: Vec<_> = problems.iter().map(|problem| problem.0.clone()).collect();
        let solutions = job::run(py, move || system.solve_all(&problems))?;
        Ok(solutions.into_iter().map(Solution).collect())
    }

    fn operator(&self, py: Python, problem: &Problem) -> PyResult<Operator> {
        let (system, problem) = (Arc::clone(&self.0), problem.0.clone());
        job::run(py, move || system.operator(&problem)).map(|operator| Operator(operator.into()))
    }
}

#[pyclass(frozen, module = "fracscat._core")]
pub struct Operator(Arc<fracscat::Operator>);

#[pymethods]
impl Operator {
    #[getter]
    fn unknowns(&self) -> usize {
        self.0.unknowns()
    }

    fn apply<'py>(&self, py: Python<'py>, x: &[u8], is_adjoint: bool) -> PyResult<Array<'py>> {
        let x = arrays::complex(x);
        self.array(py, move |it| if is_adjoint { it.apply_adjoint(&x) } else { it.apply(&x) })
    }

    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        self.array(py, fracscat::Operator::matrix)
    }

    fn right_side<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        self.array(py, fracscat::Operator::right_side)
    }
}

impl Operator {
    fn array<'py>(
        &self,
        py: Python<'py>,
        make: impl FnOnce(&fracscat::Operator) -> Result<Vec<Complex64>, fracscat::Error>
        + Send
        + 'static,
    ) -> PyResult<Array<'py>> {
        let operator = Arc::clone(&self.0);
        Ok(arrays::of_complex(py, &job::run(py, move || make(&operator))?))
    }
}
