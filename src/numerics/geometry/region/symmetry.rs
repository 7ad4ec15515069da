//! The isometries of a whole union, found from the placements and the tiles' own symmetries.

use super::Region;
use super::placed::PlacedTile;
use crate::numerics::geometry::tile::most_upright;
use crate::numerics::geometry::{Interner, Matrix, Similarity, Vector};

/// An asymmetry below this fraction of a part's radius is ignored.
const TOLERANCE: f64 = 1e-9;

impl Region {
    /// The isometries about `centre` that take each part, with all its pieces, to a part that is
    /// alike. `are_alike` gets the numbers of the two parts. The identity is always among them.
    pub fn symmetries(
        &self,
        centre: &Vector,
        are_alike: &dyn Fn(usize, usize) -> bool,
    ) -> Vec<Matrix> {
        let Self { tiles, parts, .. } = self;
        // A part's map after g. Of the maps that differ by a symmetry of the tile, one is chosen.
        let image = |g: &Matrix, part: &PlacedTile| {
            let of_tile = &tiles[part.tile].symmetries;
            let turned = g * part.map.rotation;
            let rotation = turned * of_tile[most_upright(&turned, of_tile).0];
            Similarity { ratio: part.map.ratio, rotation, shift: g * (part.map.shift - centre) }
        };
        let mut places = Interner::new(TOLERANCE);
        for part in parts {
            places.intern(part.tile, &image(&Matrix::identity(), part), self.radius(part));
        }
        let is_symmetry = |g: &Matrix| {
            parts.iter().enumerate().all(|(number, part)| {
                let other = places.find(part.tile, &image(g, part), self.radius(part));
                other.is_some_and(|other| are_alike(number, other))
            })
        };

        // A symmetry takes the first part to some part, which fixes it up to a symmetry of its tile.
        let first = &parts[0];
        let mut group = vec![Matrix::identity()];
        for other in parts.iter().filter(|other| other.tile == first.tile) {
            for h in &tiles[first.tile].symmetries {
                let g = other.map.rotation * h * first.map.rotation.transpose();
                if group.iter().all(|known| (g - known).amax() > TOLERANCE) && is_symmetry(&g) {
                    group.push(g);
                }
            }
        }
        group
    }
}
