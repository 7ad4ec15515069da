//! A solved problem, and its measures.

use std::sync::Arc;

use fracscat::binding::{FieldKind, MeasuredValues, SolvedCase};
use fracscat::{Element, Error};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::errors::raised;
use crate::job;

/// Each quantity's name, whether it is complex, and its values; the probes; and a warning.
type Measured<'py> = (Vec<(&'static str, bool, Array<'py>)>, Option<Array<'py>>, Option<String>);

#[pyclass(frozen, module = "fracscat._core")]
pub struct Solution(Arc<SolvedCase>);

impl From<SolvedCase> for Solution {
    fn from(case: SolvedCase) -> Self {
        Self(Arc::new(case))
    }
}

#[pymethods]
impl Solution {
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let case = &self.0;
        let (problem, summary) = (case.problem(), case.summary());
        let facts = PyDict::new(py);
        facts.set_item("geometry", &problem.shape.name)?;
        facts.set_item("dimension", problem.shape.scatterer.dimension())?;
        facts.set_item("m", &*problem.contrast)?;
        facts.set_item("k", case.discretisation().wavenumber)?;
        facts.set_item("degree", case.discretisation().degree)?;
        facts.set_item("mesh_width", case.mesh_width())?;
        facts.set_item("unknowns", summary.unknowns)?;
        facts.set_item("iterations", summary.iterations)?;
        facts.set_item("residual", summary.residual)?;
        facts.set_item("estimated_error", case.estimated_error())?;
        facts.set_item("extrapolated", case.worst_wave().is_extrapolated())?;
        facts.set_item("field_components", case.field_components())?;
        Ok(facts)
    }

    fn far_field<'py>(&self, py: Python<'py>, directions: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, FieldKind::Far, directions)
    }

    fn scattered_field<'py>(&self, py: Python<'py>, points: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, FieldKind::Scattered, points)
    }

    fn total_field<'py>(&self, py: Python<'py>, points: &[u8]) -> PyResult<Array<'py>> {
        self.field(py, FieldKind::Total, points)
    }

    fn measure<'py>(
        &self,
        py: Python<'py>,
        text: String,
        reference: Option<&Self>,
    ) -> PyResult<Measured<'py>> {
        let reference = reference.map(|other| Arc::clone(&other.0));
        let MeasuredValues { quantities, probes, warning } =
            self.job(py, move |case| case.measure(&text, reference.as_deref()))?;
        let quantities = quantities
            .into_iter()
            .map(|(name, is_complex, values)| (name, is_complex, arrays::of_complex(py, &values)));
        let probes = probes.map(|points| arrays::of_reals(py, points.iter().flatten().copied()));
        Ok((quantities.collect(), probes, warning))
    }

    fn picture(&self, py: Python) -> PyResult<Option<String>> {
        self.job(py, SolvedCase::picture)
    }

    fn coefficients<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, usize, usize)> {
        let wave = self.0.only_wave().map_err(raised)?;
        let elements = self.0.summary().elements;
        Ok((arrays::of_complex(py, wave.coefficients()), elements, wave.components()))
    }

    fn elements<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let elements = self.job(py, |case| Ok(case.worst_wave().elements()))?;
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
        work: impl FnOnce(&SolvedCase) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let case = Arc::clone(&self.0);
        job::run(py, move || work(&case))
    }

    fn field<'py>(&self, py: Python<'py>, kind: FieldKind, at: &[u8]) -> PyResult<Array<'py>> {
        let coordinates = arrays::reals(at);
        let values = self.job(py, move |case| {
            let dimension = case.problem().shape.scatterer.dimension();
            case.field(kind, &coordinates.chunks(dimension).collect::<Vec<_>>())
        })?;
        Ok(arrays::of_complex(py, &values))
    }
}
