//! How pieces of tiles meet: their types of pair, which touch, and which overlap.

mod boundary;
mod overlap;
mod pair_graph;
mod pair_types;
mod scaling;
mod snap;
mod tiling;

pub use boundary::{Surrounded, inner_piece};
pub use overlap::{OVERLAP_TOLERANCE, PartWithCore, overlap};
pub use pair_graph::PairGraph;
pub use pair_types::{Edge, PairType, PairTypes};
pub use tiling::checked_tile;
