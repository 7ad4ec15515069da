//! The closed graph of a tile's near pair types: which of them touch, and what they split into.
//!
//! Start from the tile paired with itself, and split every pair whose balls meet. For a tile, only
//! finitely many types appear. Those that touch are the paper's canonical singular integrals: the
//! unknowns of its equation (144).

use std::sync::Arc;

use super::pair_types::{Edge, PairType, PairTypes};
use crate::numerics::geometry::{GeometryError, Similarity, Tile};

/// Past this many types, near or not, the graph is taken not to close.
const MOST_TYPES: usize = 150_000;
/// The same for edges, of which a type has up to the square of the number of maps.
const MOST_EDGES: usize = 5_000_000;
/// The most touching types, each an unknown of a dense system. The built-in tiles have under 100.
const MOST_TOUCHING: usize = 1500;
/// Balls this close count as meeting, since some point contacts are exactly tangent.
pub const TANGENCY: f64 = 1e-9;
/// Two ratios are related if powers of them agree, with exponents up to this.
const HIGHEST_POWER: u32 = 12;
/// Rounding errors of 1e-7 grow to about this while the graph is explored.
const ROUGH_TOLERANCE: f64 = 1e-4;

#[derive(Debug)]
pub struct PairGraph {
    pub types: PairTypes,
    /// The types whose pieces touch, in order.
    pub touching: Vec<usize>,
}

impl PairGraph {
    /// The type of a piece paired with itself.
    pub const IDENTITY: usize = 0;

    pub fn new(tile: Arc<Tile>) -> Result<Self, GeometryError> {
        let graph = Self::explore(PairTypes::new(vec![tile]), TANGENCY)?;
        let count = graph.touching.len();
        if count > MOST_TOUCHING {
            return Err(GeometryError::TooManyContacts { count, limit: MOST_TOUCHING });
        }
        Ok(graph)
    }

    /// The number of touching types if the tile's symmetries are not used.
    pub fn touching_without_symmetry(&self) -> Result<usize, GeometryError> {
        let mut plain = self.tile().clone();
        plain.symmetries.truncate(1);
        Ok(Self::explore(PairTypes::new(vec![plain.into()]), TANGENCY)?.touching.len())
    }

    /// The graph with a loose tolerance, for maps that may have been rounded.
    pub fn rough(tile: Arc<Tile>) -> Result<Self, GeometryError> {
        Self::explore(PairTypes::with_tolerance(vec![tile], ROUGH_TOLERANCE), ROUGH_TOLERANCE)
    }

    fn explore(mut types: PairTypes, slack: f64) -> Result<Self, GeometryError> {
        types.classify(&PairType { tiles: [0, 0], map: Similarity::identity() });
        // The two maps under which each type was first met.
        let mut origins = vec![[0, 0]];
        let mut edges = 0;
        let mut id = 0;
        while id < types.len() {
            if types.len() > MOST_TYPES || edges > MOST_EDGES {
                return Err(why_open(types.tile(0)));
            }
            if types.separation(types.get(id)) <= 1.0 + slack {
                types.split(id);
            }
            for edge in types.edges(id) {
                let maps = edge.views.map(|view| view.map.map_or(0, usize::from) + 1);
                let [i, j] = if id == Self::IDENTITY { maps } else { origins[id] };
                if edge.target == Self::IDENTITY && i != j {
                    return Err(GeometryError::MapsOverlap { first: i.min(j), second: i.max(j) });
                }
                if edge.target == origins.len() {
                    origins.push([i, j]);
                }
            }
            edges += types.edges(id).len();
            id += 1;
        }
        Ok(Self { touching: touching(&types), types })
    }

    pub fn tile(&self) -> &Tile {
        self.types.tile(0)
    }

    /// The position of a type among the touching ones.
    pub fn touching_index(&self, id: usize) -> Option<usize> {
        self.touching.binary_search(&id).ok()
    }

    /// Whether a type is an earlier one with its two pieces swapped.
    pub fn is_reversal(&self, id: usize) -> bool {
        let pair = self.types.get(id);
        self.types
            .find(&PairType { map: pair.map.inverse(), ..*pair })
            .is_some_and(|other| other < id)
    }

    /// An edge's fraction pᵢ pⱼ of the pair's measure, and the ratio ρᵢ of its first piece.
    pub fn weight_and_ratio(&self, edge: &Edge) -> (f64, f64) {
        let tile = self.tile();
        let [first, second] = edge.views;
        (tile.fraction(first) * tile.fraction(second), tile.view(first).ratio)
    }

    /// Every copy of the tile that can touch it from outside, symmetric images included.
    pub fn neighbours(&self) -> Vec<Similarity> {
        let tile = self.tile();
        let mut neighbours: Vec<Similarity> = Vec::new();
        for &id in &self.touching[1..] {
            let known = neighbours.len();
            for &g in &tile.symmetries {
                let image = Similarity::linear(1.0, g) * self.types.get(id).map;
                let same_set = |other: &Similarity| {
                    let turned =
                        |&h| (image * Similarity::linear(1.0, h)).distance(other, tile.radius);
                    tile.symmetries.iter().map(turned).any(|distance| distance < 1e-8)
                };
                if !neighbours[known..].iter().any(same_set) {
                    neighbours.push(image);
                }
            }
        }
        neighbours
    }
}

/// Why the graph does not close. If the ratios are unrelated, the sizes of neighbours never repeat,
/// and asking for more digits would mislead.
fn why_open(tile: &Tile) -> GeometryError {
    let is_unrelated = |map: &Similarity| {
        let exponent = libm::log(map.ratio) / libm::log(tile.maps[0].ratio);
        let mut multiples =
            (1..=HIGHEST_POWER).map(|denominator| exponent * f64::from(denominator));
        multiples.all(|x| (x - x.round()).abs() > ROUGH_TOLERANCE * x)
    };
    match tile.maps.iter().position(is_unrelated) {
        Some(index) => GeometryError::UnrelatedRatios { first: 1, second: index + 1 },
        None => GeometryError::GraphOpen { limit: MOST_TYPES },
    }
}

/// The types whose pieces touch: those with an infinite chain of descendants whose balls meet.
fn touching(types: &PairTypes) -> Vec<usize> {
    let mut alive = vec![true; types.len()];
    let mut remaining: Vec<usize> = (0..types.len()).collect();
    loop {
        let before = remaining.len();
        remaining.retain(|&id| {
            alive[id] = types.edges(id).iter().any(|edge| alive[edge.target]);
            alive[id]
        });
        if remaining.len() == before {
            return remaining;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::contact::tiling::checked_tile;
    use crate::numerics::geometry::named_tile;

    #[test]
    fn touching_types_are_counted_without_symmetry() {
        for (name, count) in
            [("Fudgeflake", 7), ("Gosper", 7), ("Koch", 43), ("Triangle", 13), ("Pinwheel", 75)]
        {
            let graph = PairGraph::new(checked_tile(&named_tile(name).unwrap()).unwrap()).unwrap();
            assert_eq!(graph.touching_without_symmetry().unwrap(), count, "{name}");
        }
    }
}
