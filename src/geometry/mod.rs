//! Similarities, tiles, meshes, the pair graph and lattices.
//!
//! The plane is z = 0 in space, so one set of types serves both dimensions.

mod catalogue;
mod description;

pub use catalogue::{TILE_NAMES, named_tile};
pub use description::{AffineMap, Geometry, Ifs, Method, Part, Resolution};

/// A point or a vector. In the plane its z is 0.
pub type Vector = nalgebra::Vector3<f64>;
/// A linear map. In the plane its last row and column are those of the identity.
pub type Matrix = nalgebra::Matrix3<f64>;
