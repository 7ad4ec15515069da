//! The values of keywords, as the reader of experiments takes them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fracscat::{Complex64, FieldValue};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyComplex, PyList, PyString, PyTuple};

use crate::{arrays, job};

#[pyclass(frozen, eq, hash, module = "fracscat._core")]
#[derive(PartialEq)]
pub struct Tree(pub FieldValue);

/// The name and the value of each of some fields.
pub type Fields = Vec<(String, Py<Tree>)>;

pub fn field_values(fields: &Fields) -> Vec<(&str, FieldValue)> {
    fields.iter().map(|(name, tree)| (name.as_str(), tree.get().0.clone())).collect()
}

#[pymethods]
impl Tree {
    #[new]
    fn new(plain: &Bound<PyAny>) -> PyResult<Self> {
        of_plain(plain).map(Self)
    }

    #[staticmethod]
    fn text(text: &str) -> Self {
        Self(FieldValue::text(text))
    }

    #[staticmethod]
    #[pyo3(signature = (name, fields))]
    fn record(name: Option<&str>, fields: Fields) -> Self {
        Self(FieldValue::record(name, field_values(&fields)))
    }

    #[staticmethod]
    fn npy(content: &[u8]) -> Self {
        Self(FieldValue::npy(content))
    }

    #[staticmethod]
    fn function(function: Py<PyAny>) -> Self {
        let function = Arc::new(function);
        Self(FieldValue::function(move |points| {
            let (function, points) = (Arc::clone(&function), points.to_vec());
            job::on_caller(move |py| {
                let points = arrays::of_reals(py, points.into_flattened());
                let values = function.bind(py).call1((points,))?;
                Ok(arrays::complex(values.cast::<PyBytes>()?.as_bytes()))
            })
        }))
    }

    fn is_self_contained(&self) -> bool {
        self.0.is_self_contained()
    }
}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_string().hash(hasher);
    }
}

fn of_plain(plain: &Bound<PyAny>) -> PyResult<FieldValue> {
    let items = || plain.try_iter()?.map(|item| of_plain(&item?)).collect::<PyResult<Vec<_>>>();
    Ok(if plain.is_none() {
        FieldValue::none()
    } else if let Ok(tree) = plain.cast::<Tree>() {
        tree.get().0.clone()
    } else if let Ok(flag) = plain.cast::<PyBool>() {
        flag.is_true().into()
    } else if let Ok(number) = plain.cast::<PyComplex>() {
        Complex64::new(number.real(), number.imag()).into()
    } else if let Ok(text) = plain.cast::<PyString>() {
        FieldValue::parse(text.to_str()?)
    } else if plain.is_instance_of::<PyList>() {
        FieldValue::list(items()?)
    } else if plain.is_instance_of::<PyTuple>() {
        FieldValue::tuple(items()?)
    } else {
        plain.extract::<f64>()?.into()
    })
}
