//! `geometry`: the scatterer. A file has one checked scatterer for each distinct geometry in it.

mod bodies;
mod filling;
mod kinds;
mod maps;
mod shapes;
pub mod sizes;
mod voxel_values;
mod voxels;

pub use kinds::tile_name;
pub use shapes::Shapes;

use super::definition::{Definition, Values};
use crate::numerics::statement::Setting;

pub static GEOMETRY: Definition = Definition::new(
    "geometry",
    "A tile's name, a geometry written out, or a file that holds one",
    Setting::Geometry,
    Values::Several { count: |item| Ok(sizes::count(item)?.into()), read: sizes::read },
);
