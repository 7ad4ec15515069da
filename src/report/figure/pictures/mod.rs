//! Pictures of meshes, solutions and fields.

mod colours;
mod mesh;
mod outline;
mod values;
mod wave;

pub use colours::ColourRanges;
