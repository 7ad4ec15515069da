//! Shapes that are given by long lists of numbers. Each is checked when it is made.

mod polygon;
mod surface;
mod voxels;

pub use polygon::Polygon;
pub use surface::Surface;
pub use voxels::Voxels;
