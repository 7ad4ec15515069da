//! Where the scatterer is, and the meshes that carry unknowns on it.
//!
//! A [`Geometry`] is what the user describes: tiles, perhaps from the `catalogue`, and the polygons,
//! surfaces and voxels of `body`. A `tile` is one self-similar shape, the paper's n-attractor, and
//! `contact` finds how its pieces meet. A [`Region`] is a checked union of tiles. A [`Method`]
//! makes a [`Mesh`], and `outline` traces its elements for pictures.
//!
//! The plane is z = 0 in space, so one set of types serves both dimensions. Lengths from here go
//! into cache keys, so elementary functions come from the `libm` crate, which gives the same bits
//! on every machine.

mod affine;
mod algebra;
mod body;
mod catalogue;
mod contact;
mod description;
mod error;
mod grid;
mod interner;
mod mesh;
mod outline;
mod region;
mod similarity;
mod tile;

pub use affine::AffineMap;
pub use algebra::{Matrix, Point, SCALES, Vector, sorted_by_value, spread_directions, vector_from};
pub use body::{
    AlignedBox, BodyError, BoxTree, FractalPolygon, Labels, Polygon, Surface, TurnedBox,
    VoxelArray, Voxels, check_semi_axes, indices,
};
pub use catalogue::{TILE_NAMES, cube, cuboid, hexagon, named_tile, prism};
pub use contact::{Edge, OVERLAP_TOLERANCE, PairGraph, PairType, PairTypes, Surrounded};
pub use description::{Body, Geometry, Ifs, Part};
pub use error::GeometryError;
pub use grid::{CellGrid, cells_of, number_in};
pub use interner::Interner;
pub use mesh::{
    Branch, Grading, Lattice, Mesh, Meshable, Method, Node, OUTSIDE, Patches, Place, Resolution,
    Shape, SmallPart, Tree, Window, grid_tree,
};
pub use outline::Outlines;
pub use region::Region;
pub use similarity::Similarity;
pub use tile::{Attractor, Tile, View, check_position, contractions, exceeds};
