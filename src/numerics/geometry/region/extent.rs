//! The diameter and the bounding box of a union. Only the parts at its rim are searched.

use rustc_hash::FxHashSet;

use super::Region;
use super::placed::PlacedTile;
use crate::numerics::geometry::{AlignedBox, PairTypes, Vector, sorted_by_value, vector_from};

/// Two pairs of parts that agree this closely have the same diameter, but for rounding.
const CONGRUENCE: f64 = 1e-14;

impl Region {
    pub(super) fn find_diameter(&self) -> f64 {
        let Self { tiles, parts, .. } = self;
        let AlignedBox { low, high } = self.centre_bounds();
        let middle = (low + high) / 2.0;
        let reach =
            |part: usize| (parts[part].map.shift - middle).norm() + self.radius(&parts[part]);
        let order = sorted_by_value(&Vec::from_iter(0..parts.len()), |&part| -reach(part));

        // The barycentres give a lower bound, and the balls say which pairs might pass it.
        let mut diameter = self.largest_part;
        let mut pairs = Vec::new();
        for (position, &a) in order.iter().enumerate() {
            for &b in &order[position + 1..] {
                if reach(a) + reach(b) <= diameter {
                    break;
                }
                let apart = (parts[a].map.shift - parts[b].map.shift).norm();
                let bound = apart + self.radius(&parts[a]) + self.radius(&parts[b]);
                diameter = diameter.max(apart);
                if bound > diameter {
                    pairs.push((bound, [a.max(b), a.min(b)]));
                }
            }
        }

        pairs.retain(|&(bound, _)| bound > diameter);
        let mut seen = PairTypes::with_tolerance(tiles.clone(), CONGRUENCE);
        let mut searched = FxHashSet::default();
        for (bound, numbers) in sorted_by_value(&pairs, |(bound, _)| -bound) {
            let [a, b] = numbers.map(|number| &parts[number]);
            if bound <= diameter {
                break;
            }
            if searched.insert((seen.classify(&a.pair_with(b)).target, a.map.ratio.to_bits())) {
                let [first, second] = [a, b].map(|part| tiles[part.tile].attractor());
                diameter = first.farthest(&second, [a.map, b.map], diameter);
            }
        }
        diameter
    }

    /// The lowest and highest corners of the bounding box.
    pub fn bounds(&self) -> [Vector; 2] {
        let corner =
            |sign| vector_from(self.dimension, |i| sign * self.greatest_coordinate(i, sign));
        [-1.0, 1.0].map(corner)
    }

    /// The maximum of `sign` times a coordinate.
    fn greatest_coordinate(&self, axis: usize, sign: f64) -> f64 {
        let bound = |part: &PlacedTile| sign * part.map.shift[axis] + self.radius(part);

        // The many parts along a flat side reach equally far, so only one of them is searched.
        let mut searched = FxHashSet::default();
        let mut greatest = f64::NEG_INFINITY;
        for PlacedTile { tile, map } in sorted_by_value(&self.parts, |part| -bound(part)) {
            let row = map.rotation.row(axis);
            let relevant = [map.ratio, map.shift[axis], row[0], row[1], row[2]];
            if searched.insert((tile, relevant.map(f64::to_bits))) {
                greatest = self.tiles[tile].attractor().maximum(map, |x| sign * x[axis], greatest);
            }
        }
        greatest
    }
}
