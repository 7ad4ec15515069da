//! Tells the pieces deep inside a tile from those at its boundary.
//!
//! The copies that can touch a tile from outside cover its boundary. A piece whose ball meets
//! none of their balls is inside, ball and all.

use super::pair_graph::{PairGraph, TANGENCY};
use crate::numerics::geometry::{Similarity, Tile, sorted_by_value};

/// An outside piece is split while it is more than this many times the size of the inner one.
const LARGER: f64 = 1.01;
/// Outside pieces that agree this closely, relative to the piece, are the same one.
const SAME: f64 = 1e-6;
/// The search for an inner piece keeps this many candidates, down to this ratio.
const BEAM: usize = 32;
const SMALLEST_RATIO: f64 = 1e-6;

/// A piece of a tile, with the pieces of neighbouring tiles that may reach its ball.
pub struct Surrounded {
    pub piece: Similarity,
    outside: Vec<Similarity>,
}

impl Surrounded {
    pub fn whole(graph: &PairGraph) -> Self {
        Self { piece: Similarity::identity(), outside: graph.neighbours() }
    }

    pub fn is_inside(&self) -> bool {
        self.outside.is_empty()
    }

    pub fn children(&self, tile: &Tile) -> Vec<Self> {
        let surround = |piece: Similarity| {
            let mut outside = Vec::new();
            let reaches = |other: &Similarity| {
                let reach = (piece.ratio + other.ratio) * tile.radius * (1.0 + TANGENCY);
                (other.shift - piece.shift).norm_squared() <= reach * reach
            };
            let mut stack: Vec<_> = self.outside.iter().copied().filter(reaches).collect();
            while let Some(other) = stack.pop() {
                if other.ratio > LARGER * piece.ratio {
                    stack.extend(tile.children(other).filter(reaches));
                } else {
                    outside.push(other);
                }
            }
            // Different neighbours share pieces; one ball of each is enough.
            let ball = |s: &Similarity| {
                let key = |x: f64| (x / (piece.ratio * tile.radius) / SAME).round() as i64;
                [s.shift.x, s.shift.y, s.shift.z, s.ratio * tile.radius].map(key)
            };
            outside.sort_by_cached_key(|s| {
                (ball(s), s.rotation.map(|x| (x / SAME).round() as i64).data.0)
            });
            outside.dedup_by(|a, b| ball(a) == ball(b) && (a.rotation - b.rotation).norm() < SAME);
            Self { piece, outside }
        };
        tile.children(self.piece).map(surround).collect()
    }
}

/// A piece whose ball lies inside the tile.
pub fn inner_piece(graph: &PairGraph) -> Option<Similarity> {
    let mut pieces = Surrounded::whole(graph).children(graph.tile());
    loop {
        // Those with the fewest neighbours come first, and of those the largest.
        let by_size = sorted_by_value(&Vec::from_iter(&pieces), |next| -next.piece.ratio);
        let beam = sorted_by_value(&by_size, |next| next.outside.len() as f64);
        if beam[0].is_inside() || beam[0].piece.ratio <= SMALLEST_RATIO {
            return beam[0].is_inside().then_some(beam[0].piece);
        }
        pieces = beam.iter().take(BEAM).flat_map(|next| next.children(graph.tile())).collect();
    }
}
