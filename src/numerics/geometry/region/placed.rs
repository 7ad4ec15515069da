//! The parts of a region, and which of them are near each other.

use super::Region;
use crate::numerics::geometry::{AlignedBox, PairType, Similarity, sorted_by_value};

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

impl Region {
    /// The radius of the ball about the part's barycentre that holds it.
    pub(super) fn radius(&self, part: &PlacedTile) -> f64 {
        part.map.ratio * self.tiles[part.tile].radius
    }

    /// The box that holds the parts' barycentres.
    pub(super) fn centre_bounds(&self) -> AlignedBox {
        AlignedBox::of(self.parts.iter().map(|part| part.map.shift))
    }

    /// The numbers of the parts whose balls meet, the earlier first, in order of the later.
    ///
    /// A sweep along the longest axis compares each ball only with those beside it.
    pub(super) fn near_pairs(&self) -> Vec<[usize; 2]> {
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
