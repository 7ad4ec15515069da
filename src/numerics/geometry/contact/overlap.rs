//! Tells parts of a union that overlap from those that only touch.
//!
//! Every piece has a ball that holds it, and a ball that it holds. Pairs of pieces are split while
//! their outer balls meet, and the parts overlap if two inner balls ever do.

use crate::numerics::geometry::{Similarity, Tile};

/// Overlaps thinner than this, relative to the smaller part's diameter, count as touching.
pub const OVERLAP_TOLERANCE: f64 = 1e-4;
/// The number of pairs that are kept at each depth: those whose balls overlap the most.
const BEAM: usize = 2048;

/// A placed tile. Its core is a piece whose ball lies inside the tile.
pub struct PartWithCore<'a> {
    pub tile: &'a Tile,
    pub placement: Similarity,
    pub core: Similarity,
}

pub fn overlap(parts: [&PartWithCore; 2]) -> bool {
    let diameters = parts.map(|part| part.placement.ratio * part.tile.diameter);
    let allowed = OVERLAP_TOLERANCE * diameters[0].min(diameters[1]);
    let radii = |pair: &[Similarity; 2]| [0, 1].map(|i| pair[i].ratio * parts[i].tile.radius);
    let gap_and_reach = |pair: &[Similarity; 2]| {
        let [a, b] = radii(pair);
        ((pair[0].shift - pair[1].shift).norm(), a + b)
    };
    let mut pairs = vec![parts.map(|part| part.placement)];
    while !pairs.is_empty() {
        let cores = pairs.iter().map(|pair| [0, 1].map(|i| pair[i] * parts[i].core));
        if cores.map(|cores| gap_and_reach(&cores)).any(|(gap, reach)| reach - gap > allowed) {
            return true;
        }
        let mut next = Vec::new();
        for pair in &pairs {
            let larger = usize::from(radii(pair)[1] > radii(pair)[0]);
            for child in parts[larger].tile.children(pair[larger]) {
                let mut split = *pair;
                split[larger] = child;
                let (gap, reach) = gap_and_reach(&split);
                if reach - gap > allowed {
                    next.push((gap / reach, split));
                }
            }
        }
        if next.len() > BEAM {
            next.select_nth_unstable_by(BEAM, |a, b| a.0.total_cmp(&b.0));
        }
        pairs = next.into_iter().take(BEAM).map(|(_, pair)| pair).collect();
    }
    false
}
