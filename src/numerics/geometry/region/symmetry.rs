//! The isometries of a whole union, found from the placements and the tiles' own symmetries.

use super::placed::{Assembly, PlacedTile};
use crate::numerics::geometry::algebra::{Matrix, Vector};
use crate::numerics::geometry::interner::Interner;
use crate::numerics::geometry::similarity::Similarity;
use crate::numerics::geometry::tile::most_upright;

/// Relative to a part's radius. A smaller asymmetry is ignored.
const TOLERANCE: f64 = 1e-9;

/// A symmetry takes the first part to some part, which fixes it up to a symmetry of that one's tile.
pub fn symmetries(
    assembly: Assembly,
    centre: &Vector,
    are_alike: impl Fn(usize, usize) -> bool,
) -> Vec<Matrix> {
    let Assembly { tiles, parts } = assembly;
    // One map for each set that a placed tile can be.
    let image = |g: &Matrix, part: &PlacedTile| {
        let own = &tiles[part.tile].symmetries;
        let turned = g * part.map.rotation;
        let rotation = turned * own[most_upright(&turned, own).0];
        Similarity { ratio: part.map.ratio, rotation, shift: g * (part.map.shift - centre) }
    };
    let mut places = Interner::new(TOLERANCE);
    for part in parts {
        places.intern(part.tile, &image(&Matrix::identity(), part), assembly.radius(part));
    }
    let is_symmetry = |g: &Matrix| {
        parts.iter().enumerate().all(|(number, part)| {
            let other = places.find(part.tile, &image(g, part), assembly.radius(part));
            other.is_some_and(|other| are_alike(number, other))
        })
    };

    let first = &parts[0];
    let mut group = vec![Matrix::identity()];
    for other in parts.iter().filter(|other| other.tile == first.tile) {
        for own in &tiles[first.tile].symmetries {
            let g = other.map.rotation * own * first.map.rotation.transpose();
            if group.iter().all(|h| (g - h).amax() > TOLERANCE) && is_symmetry(&g) {
                group.push(g);
            }
        }
    }
    group
}
