//! Where the parts of a union meet. Pairs of one type meet alike, so each type is examined once.

use std::cell::OnceCell;

use super::Region;
use super::placed::PlacedTile;
use crate::numerics::geometry::contact::{PartWithCore, inner_piece, overlap};
use crate::numerics::geometry::{
    GeometryError, OVERLAP_TOLERANCE, PairGraph, PairType, PairTypes, Similarity,
};

/// Past this many, the types between parts are taken to have no end.
const MOST_CONTACT_TYPES: usize = 100_000;

impl Region {
    pub(super) fn refuse_overlaps(&self) -> Result<(), GeometryError> {
        let cores = vec![OnceCell::new(); self.graphs.len()];
        let with_core = |part: &PlacedTile| {
            let core = || inner_piece(&self.graphs[part.tile]).unwrap_or(Similarity::identity());
            let core = *cores[part.tile].get_or_init(core);
            PartWithCore { tile: &self.tiles[part.tile], placement: part.map, core }
        };
        // Two parts that lie as two different pieces of their own tile do cannot overlap.
        let is_within_tile = |pair: &PairType| {
            let [first, second] = pair.tiles;
            let in_graph = || self.graphs[first].types.find(&PairType { tiles: [0, 0], ..*pair });
            first == second && in_graph().is_some_and(|id| id != PairGraph::IDENTITY)
        };
        let mut seen = PairTypes::new(self.tiles.clone());
        for numbers in self.near_pairs() {
            let [a, b] = numbers.map(|number| &self.parts[number]);
            let pair = a.pair_with(b);
            if seen.insert(&pair)
                && !is_within_tile(&pair)
                && overlap([&with_core(a), &with_core(b)])
            {
                let [first, second] = numbers.map(|number| number + 1);
                let tolerance = OVERLAP_TOLERANCE;
                return Err(GeometryError::PartsOverlap { first, second, tolerance });
            }
        }
        Ok(())
    }

    /// How many types the near pairs between parts have. `None` if there seems no end to them, as
    /// where parts of unrelated sizes touch.
    pub fn contact_types(&self) -> Option<usize> {
        *self.contact_types.get_or_init(|| self.count_contact_types())
    }

    fn count_contact_types(&self) -> Option<usize> {
        let mut types = PairTypes::new(self.tiles.clone());
        for [a, b] in self.near_pairs() {
            types.classify(&self.parts[a].pair_with(&self.parts[b]));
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
}
