//! The parts of a region, and which of them are near each other.

use std::sync::Arc;

use crate::numerics::geometry::{AlignedBox, PairType, Similarity, Tile, sorted_by_value};

#[derive(Clone, Copy, Debug)]
pub struct PlacedTile {
    pub tile: usize,
    /// The map from the tile, centred on its barycentre.
    pub map: Similarity,
}

impl PlacedTile {
    /// The other part, seen from this one.
    pub fn pair_with(&self, other: &Self) -> PairType {
        PairType { tiles: [self.tile, other.tile], map: self.map.inverse() * other.map }
    }
}

/// Some parts, with the tiles that they are copies of.
#[derive(Clone, Copy)]
pub struct TileUnion<'a> {
    pub tiles: &'a [Arc<Tile>],
    pub parts: &'a [PlacedTile],
}

impl TileUnion<'_> {
    /// The radius of the ball about the part's barycentre that holds it.
    pub fn radius(&self, part: &PlacedTile) -> f64 {
        part.map.ratio * self.tiles[part.tile].radius
    }

    pub fn largest_part(&self) -> f64 {
        let diameter = |part: &PlacedTile| part.map.ratio * self.tiles[part.tile].diameter;
        self.parts.iter().map(diameter).fold(0.0, f64::max)
    }

    /// The box that holds the parts' barycentres.
    pub fn centre_bounds(&self) -> AlignedBox {
        AlignedBox::of(self.parts.iter().map(|part| part.map.shift))
    }

    /// The numbers of the parts whose balls meet, the earlier first, in order of the later.
    ///
    /// A sweep along the longest axis compares each ball only with those beside it.
    pub fn near_pairs(&self) -> Vec<[usize; 2]> {
        let AlignedBox { low, high } = self.centre_bounds();
        let axis = (high - low).imax();
        let centre = |part: usize| self.parts[part].map.shift;
        let radii: Vec<f64> = self.parts.iter().map(|part| self.radius(part)).collect();
        let start = |part: usize| centre(part)[axis] - radii[part];
        let order = sorted_by_value(&Vec::from_iter(0..self.parts.len()), |&part| start(part));

        let mut pairs = Vec::new();
        for (position, &a) in order.iter().enumerate() {
            let end = centre(a)[axis] + radii[a];
            let beside = order[position + 1..].iter().take_while(|&&b| start(b) <= end);
            let near = beside.filter(|&&b| (centre(a) - centre(b)).norm() <= radii[a] + radii[b]);
            pairs.extend(near.map(|&b| [a.min(b), a.max(b)]));
        }
        pairs.sort_unstable_by_key(|&[first, second]| (second, first));
        pairs
    }
}
