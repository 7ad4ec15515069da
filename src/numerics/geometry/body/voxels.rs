//! Some of the squares or cubes of a box that is centred on the origin.

use serde::Serialize;

#[derive(Debug, PartialEq, Serialize)]
pub struct Voxels {
    pub dimension: usize,
    /// The number along each axis of the box; in the plane the last is 1.
    pub size: [usize; 3],
    /// The side of each.
    pub spacing: f64,
    /// With x running fastest.
    pub filled: Vec<bool>,
}

impl Voxels {
    pub fn is_filled(&self, [x, y, z]: [usize; 3]) -> bool {
        self.filled[(z * self.size[1] + y) * self.size[0] + x]
    }
}
