//! A solved problem, and its measures.

use fracscat::{Complex64, Element, Error, Measurement};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::job;
use crate::tree::Tree;

/// Each quantity's name, whether it is complex, its values and errors; `is_list`; probes; a warning.
type Measured<'py> =
    (Vec<(&'static str, bool, Array<'py>, Array<'py>)>, bool, Option<Array<'py>>, Option<String>);
/// A field of a solution, at some points or directions.
type Field = fn(&fracscat::Solution, &[&[f64]]) -> Result<Vec<Complex64>, Error>;

#[pyclass(frozen, module = "fracscat._core")]
pub struct Solution(pub fracscat::Solution);

#[pymethods]
impl Solution {
    #[getter]
    fn warning(&self) -> Option<&str> {
        self.0.warning()
    }

    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (solution, scatterer) = (&self.0, self.0.scatterer());
        let facts = PyDict::new(py);
        facts.set_item("geometry", scatterer.name())?;
        facts.set_item("dimension", scatterer.dimension())?;
        facts.set_item("m", solution.contrast())?;
        facts.set_item("k", solution.wavenumber())?;
        facts.set_item("degree", solution.degree())?;
        facts.set_item("mesh_width", solution.mesh_width())?;
        facts.set_item("unknowns", solution.unknowns())?;
        facts.set_item("iterations", solution.iterations())?;
        facts.set_item("residual", solution.residual())?;
        facts.set_item("estimated_error", solution.estimated_error())?;
        facts.set_item("extrapolated", solution.is_extrapolated())?;
        facts.set_item("field_components", solution.field_components())?;
        Ok(facts)
    }

    fn far_field<'py>(&self, py: Python<'py>, directions: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, directions, |solution, at| solution.far_field(at))
    }

    fn scattered_field<'py>(&self, py: Python<'py>, points: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, points, |solution, at| solution.scattered_field(at))
    }

    fn total_field<'py>(&self, py: Python<'py>, points: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, points, |solution, at| solution.total_field(at))
    }

    fn measure<'py>(
        &self,
        py: Python<'py>,
        measure: &Tree,
        reference: Option<&Self>,
    ) -> PyResult<Measured<'py>> {
        let (measure, reference) = (measure.0.clone(), reference.map(|other| other.0.clone()));
        let Measurement { quantities, is_list, probes, warning, .. } =
            self.job(py, move |solution| solution.measure(&measure, reference.as_ref()))?;
        let quantities = quantities.iter().map(|quantity| {
            let errors = arrays::of_reals(py, quantity.value_errors.iter().copied());
            (quantity.name, quantity.is_complex, arrays::of_complex(py, &quantity.values), errors)
        });
        let probes = probes.map(|points| arrays::of_reals(py, points.into_flattened()));
        Ok((quantities.collect(), is_list, probes, warning))
    }

    fn picture(&self, py: Python) -> PyResult<Option<String>> {
        self.job(py, fracscat::Solution::picture)
    }

    fn coefficients<'py>(&self, py: Python<'py>) -> (Array<'py>, usize, usize) {
        (arrays::of_complex(py, self.0.coefficients()), self.0.element_count(), self.0.components())
    }

    fn elements<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let elements = self.job(py, |solution| Ok(solution.elements()))?;
        let row = |Element { barycentre, volume, diameter, part, .. }| {
            barycentre.into_iter().chain([volume, diameter, part as f64])
        };
        Ok(arrays::of_reals(py, elements.into_iter().flat_map(row)))
    }
}

impl Solution {
    fn job<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&fracscat::Solution) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let solution = self.0.clone();
        job::run(py, move || work(&solution))
    }

    fn field<'py>(&self, py: Python<'py>, at: &[u8], field: Field) -> PyResult<Array<'py>> {
        let coordinates = arrays::reals(at);
        let values = self.job(py, move |solution| {
            field(solution, &Vec::from_iter(coordinates.chunks(solution.scatterer().dimension())))
        })?;
        Ok(arrays::of_complex(py, &values))
    }
}
