//! Geometries as they are written, and the checked scatterer of each.

use std::sync::Arc;

use super::value::Value;
use super::{Diagnostic, Shape};
use crate::geometry::{Method, Resolution};

/// Checks each distinct geometry of a file once.
#[derive(Default)]
pub struct Shapes {}

impl Shapes {
    pub fn shape(&self, value: &Value) -> Result<Arc<Shape>, Diagnostic> {
        todo!()
    }
}

pub fn method(value: &Value) -> Result<Method, Diagnostic> {
    todo!()
}

/// The meshes of `level: …` or `h: …`, as `field` says: one value, a list or a range.
pub fn resolutions(field: &str, value: &Value) -> Result<Vec<Resolution>, Diagnostic> {
    todo!()
}
