//! Where the parts of a union meet. Pairs of one type meet alike, so each type is examined once.

use std::cell::OnceCell;

use super::placed::{PlacedTile, TileUnion};
use crate::numerics::geometry::contact::{
    OVERLAP_TOLERANCE, PairGraph, PairType, PairTypes, PartWithCore, inner_piece, overlap,
};
use crate::numerics::geometry::{GeometryError, Similarity};

/// Past this many, the types between parts are taken to have no end.
const MOST_CONTACT_TYPES: usize = 100_000;

/// Refuses parts that overlap. `graphs` has the pair graph of each tile.
pub fn refuse_overlaps(placed: TileUnion, graphs: &[PairGraph]) -> Result<(), GeometryError> {
    let cores = vec![OnceCell::new(); graphs.len()];
    let with_core = |part: &PlacedTile| {
        let core = || inner_piece(&graphs[part.tile]).unwrap_or(Similarity::identity());
        let core = *cores[part.tile].get_or_init(core);
        PartWithCore { tile: &placed.tiles[part.tile], placement: part.map, core }
    };
    // Two parts that lie as two different pieces of their own tile do cannot overlap.
    let is_within_tile = |pair: &PairType| {
        let [first, second] = pair.tiles;
        let in_graph = || graphs[first].types.find(&PairType { tiles: [0, 0], ..*pair });
        first == second && in_graph().is_some_and(|id| id != PairGraph::IDENTITY)
    };
    let mut seen = PairTypes::new(placed.tiles.to_vec());
    for numbers in placed.near_pairs() {
        let [a, b] = numbers.map(|number| &placed.parts[number]);
        let pair = a.pair_with(b);
        if seen.insert(&pair) && !is_within_tile(&pair) && overlap([&with_core(a), &with_core(b)]) {
            let [first, second] = numbers.map(|number| number + 1);
            let tolerance = OVERLAP_TOLERANCE;
            return Err(GeometryError::PartsOverlap { first, second, tolerance });
        }
    }
    Ok(())
}

/// The number of types that splitting the near pairs of parts leads to, if they come to an end.
pub fn count_types(placed: TileUnion) -> Option<usize> {
    let mut types = PairTypes::new(placed.tiles.to_vec());
    for [a, b] in placed.near_pairs() {
        types.classify(&placed.parts[a].pair_with(&placed.parts[b]));
    }
    let mut id = 0;
    while id < types.len() {
        if types.len() > MOST_CONTACT_TYPES {
            return None;
        }
        if types.separation(types.get(id)) <= 1.0 {
            types.split(id);
        }
        id += 1;
    }
    Some(id)
}
