//! Pictures of meshes, solutions and fields.

mod colours;
mod mesh;
mod outline;
mod wave;

pub use colours::ColourRanges;
