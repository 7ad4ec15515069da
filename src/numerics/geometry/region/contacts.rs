//! Where the parts of a union meet. Pairs of one type meet alike, so each type is examined once.

use std::cell::OnceCell;

use super::placed::{Assembly, PlacedTile};
use crate::numerics::geometry::contact::{
    OVERLAP_TOLERANCE, PairGraph, PairType, PairTypes, Solid, inner_piece, overlap,
};
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::similarity::Similarity;

/// Past this many, the types between parts are taken to have no end.
const MOST_CONTACT_TYPES: usize = 100_000;

/// `graphs` are those of the tiles.
pub fn refuse_overlaps(assembly: Assembly, graphs: &[PairGraph]) -> Result<(), GeometryError> {
    let cores = vec![OnceCell::new(); graphs.len()];
    let solid = |part: &PlacedTile| {
        let core = || inner_piece(&graphs[part.tile]).unwrap_or(Similarity::identity());
        let core = *cores[part.tile].get_or_init(core);
        Solid { tile: &assembly.tiles[part.tile], placement: part.map, core }
    };
    // Two parts that lie as two different pieces of their own tile do cannot overlap.
    let is_within_tile = |pair: &PairType| {
        let [first, second] = pair.tiles;
        let own_type = || graphs[first].types.find(&PairType { tiles: [0, 0], ..*pair });
        first == second && own_type().is_some_and(|id| id != PairGraph::IDENTITY)
    };
    let mut seen = PairTypes::new(assembly.tiles.to_vec());
    for numbers in assembly.near_pairs() {
        let [a, b] = numbers.map(|number| &assembly.parts[number]);
        let pair = a.pair_with(b);
        if seen.insert(&pair) && !is_within_tile(&pair) && overlap([&solid(a), &solid(b)]) {
            let [first, second] = numbers.map(|number| number + 1);
            return Err(GeometryError::PartsOverlap {
                first,
                second,
                tolerance: OVERLAP_TOLERANCE,
            });
        }
    }
    Ok(())
}

/// The number of types that splitting the near pairs of parts leads to, if they come to an end.
pub fn count_types(assembly: Assembly) -> Option<usize> {
    let mut types = PairTypes::new(assembly.tiles.to_vec());
    for [a, b] in assembly.near_pairs() {
        types.classify(&assembly.parts[a].pair_with(&assembly.parts[b]));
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
