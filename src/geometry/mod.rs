//! Similarities, tiles, meshes, the pair graph and lattices.
//!
//! The plane is z = 0 in space, so one set of types serves both dimensions.

mod body;
mod boundary;
mod catalogue;
mod coverage;
mod description;
mod error;
mod extent;
mod interner;
mod lattice;
mod mesh;
mod overlap;
mod pair_graph;
mod pair_types;
mod polish;
mod prefractal;
mod raster;
mod similarity;
mod symmetry;
mod tile;
mod tree;

pub use body::Body;
pub use catalogue::{TILE_NAMES, named_tile};
pub use description::{AffineMap, Geometry, Ifs, Method, Part, Resolution};
pub use error::GeometryError;
pub use interner::Interner;
pub use lattice::Lattice;
pub use mesh::Mesh;
pub use pair_graph::PairGraph;
pub use pair_types::{Edge, PairType, PairTypes};
pub use raster::Window;
pub use similarity::Similarity;
pub use tile::{Tile, View};
pub use tree::{Branch, Node, Shape, Tree};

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
pub fn named_body(name: &str) -> Body {
    Body::new(&named_tile(name).unwrap().into()).unwrap()
}
