//! Shapes that are given by long lists of numbers. Each is checked when it is made.

mod aligned_box;
mod box_tree;
mod digest;
mod error;
mod form_cache;
mod fractal_polygon;
mod labels;
mod polygon;
mod surface;
#[cfg(test)]
mod tests;
mod turned_box;
mod voxel_array;
mod voxels;

pub use aligned_box::AlignedBox;
pub use box_tree::BoxTree;
pub use error::BodyError;
pub use fractal_polygon::FractalPolygon;
pub use labels::{Labels, indices};
pub use polygon::Polygon;
pub use surface::Surface;
pub use turned_box::TurnedBox;
pub use voxel_array::VoxelArray;
pub use voxels::Voxels;

/// The semi-axes of an ellipse or an ellipsoid.
pub fn check_semi_axes(semi_axes: &[f64]) -> Result<(), BodyError> {
    if !matches!(semi_axes.len(), 2 | 3) {
        return Err(BodyError::AxisCount(semi_axes.len()));
    }
    semi_axes.iter().copied().try_for_each(error::check_length)
}
