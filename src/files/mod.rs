//! The files that an experiment names: shapes, tables of materials, and data for charts.
//!
//! Each parser takes bytes, knows its format by them and not by the file's name, and refuses a fault
//! with its place. It checks a size that a header claims before it makes anything of that size.

mod copies;
mod dipoles;
mod format;
mod index_table;
mod npy;
mod picture;
mod shapes;
mod store;
mod surface;
pub mod table;
#[cfg(test)]
mod tests;
mod text;

pub use copies::is_folder_of_copies;
pub use index_table::{SpectralUnit, TableOptions, index_table};
pub use npy::Array;
pub use picture::{Inside, PictureOptions};
pub use shapes::{faces, polygon, vertices, voxel_values, voxels};
pub use store::{Files, InputFile, MAX_SHAPE_BYTES};
pub use surface::surface;
pub use text::text;
