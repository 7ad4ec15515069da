//! How pieces of tiles meet: their types of pair, which touch, and which overlap.

mod boundary;
mod overlap;
mod pair_graph;
mod pair_types;
mod snap;

pub use boundary::{Surrounded, inner_piece};
pub use overlap::{Solid, TOLERANCE, overlap};
pub use pair_graph::PairGraph;
pub use pair_types::{Edge, PairType, PairTypes, most_upright};
pub use snap::snap_to_exact;
