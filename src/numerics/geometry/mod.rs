//! Similarities, tiles, meshes, the pair graph and lattices.
//!
//! The plane is z = 0 in space, so one set of types serves both dimensions.

mod contact;
mod description;
mod error;
mod interner;
mod mesh;
mod outline;
mod region;
mod similarity;
mod tile;

pub use contact::{Edge, PairGraph, PairType, PairTypes, Surrounded, most_upright};
pub use description::{AffineMap, Geometry, Ifs, Method, Part, Resolution};
pub use error::GeometryError;
pub use interner::Interner;
pub use mesh::{Branch, Lattice, Mesh, Node, Shape, Tree, Window};
pub use outline::{OUTSIDE, Outlines};
pub use region::Region;
pub use similarity::Similarity;
pub use tile::{TILE_NAMES, TYPING_ERROR, Tile, View, cube, named_tile, triangle};

/// A point or a direction as plain data. In the plane its z is 0.
pub type Point = [f64; 3];
/// A point or a vector. In the plane its z is 0.
pub type Vector = nalgebra::Vector3<f64>;
/// A linear map. In the plane its last row and column are those of the identity.
pub type Matrix = nalgebra::Matrix3<f64>;

/// Whether something of this diameter is split at this width. The slack keeps rounding from
/// splitting a piece of exactly that width.
pub fn exceeds(diameter: f64, width: f64) -> bool {
    diameter > width * (1.0 + 1e-10)
}

#[cfg(test)]
pub fn named_region(name: &str) -> Region {
    Region::new(&named_tile(name).unwrap().into()).unwrap()
}
