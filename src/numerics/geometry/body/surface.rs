//! The inside of a closed surface of triangles.

use serde::Serialize;

use crate::numerics::geometry::algebra::Point;

#[derive(Debug, PartialEq, Serialize)]
pub struct Surface {
    pub vertices: Vec<Point>,
    /// Each goes anticlockwise, seen from outside the solid.
    pub triangles: Vec<[u32; 3]>,
}
