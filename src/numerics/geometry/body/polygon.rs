//! A simple polygon.

use serde::Serialize;

#[derive(Debug, PartialEq, Serialize)]
pub struct Polygon {
    /// Anticlockwise. The first is not repeated at the end.
    pub vertices: Vec<[f64; 2]>,
}
