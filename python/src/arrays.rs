//! Arrays of doubles, as the bytes that NumPy holds.

use fracscat::Complex64;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

pub type Array<'py> = Bound<'py, PyByteArray>;

pub fn of_reals(py: Python<'_>, values: impl IntoIterator<Item = f64>) -> Array<'_> {
    let words: Vec<_> = values.into_iter().map(f64::to_ne_bytes).collect();
    PyByteArray::new(py, words.as_flattened())
}

pub fn of_complex<'py>(py: Python<'py>, values: &[Complex64]) -> Array<'py> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}

pub fn reals(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

pub fn complex(bytes: &[u8]) -> Vec<Complex64> {
    reals(bytes).as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()
}
