//! Reading one geometry. A file has one checked scatterer for each distinct geometry in it.

mod bodies;
mod filling;
mod kinds;
mod maps;
mod shapes;
mod voxel_values;
mod voxels;

pub use kinds::{is_plain_list, kind_of, name_of, tile_name};
pub use shapes::Shapes;
