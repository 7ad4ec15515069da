//! The built-in shapes. Each is only a name for some maps.

mod crystals;
mod tiles;

pub use crystals::{cuboid, hexagon, prism};
pub use tiles::{TILE_NAMES, cube, named_tile, triangle};
