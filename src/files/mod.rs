//! The files that an experiment names: shapes, tables of materials, and data for charts.
//!
//! Each parser takes bytes, knows its format by them and not by the file's name, and refuses a fault
//! with its place. It checks a size that a header claims before it makes anything of that size.

mod dipoles;
mod image;
mod index_table;
mod npy;
mod obj;
mod shapes;
mod stl;
mod store;
pub mod table;
#[cfg(test)]
mod tests;
mod text;

pub use image::{ImageOptions, Inside};
pub use index_table::index_table;
pub use shapes::{Materials, faces, polygon, surface, vertices, voxels};
pub use store::{Files, InputFile, MAX_SHAPE_BYTES};
pub use text::text;
