//! The connected patches of a surface, in each of which all triangles are made to face one way.

use super::weld::Edges;
use super::{TriangleSoup, shown_centre};
use crate::numerics::geometry::body::error::{BodyError, shown};

/// Triangles are in one patch if edges that have just two triangles join them.
pub struct OrientedPatches {
    pub of_triangle: Vec<usize>,
    pub members: Vec<Vec<u32>>,
    /// Pairs of triangles on an edge that has more than two, whose patches needed no repair.
    pub junctions: Vec<[usize; 2]>,
}

impl OrientedPatches {
    /// Refuses an open edge, and turns triangles over to agree with their neighbours.
    pub(super) fn find(soup: &mut TriangleSoup, edges: &Edges) -> Result<Self, BodyError> {
        if let Some(sides) = edges.open().next() {
            return Err(BodyError::OpenEdge {
                ends: sides[0].ends.map(|end| shown(&soup.vertices[end as usize])).into(),
                faces: if sides.len() == 1 { "one triangle" } else { "an odd number of triangles" },
                others: edges.open().count() - 1,
            });
        }
        // Each triangle's neighbours, with whether they face the other way. Two that agree run
        // along their common edge in opposite directions.
        let count = soup.triangles.len();
        let mut neighbours = vec![[None; 3]; count];
        for sides in edges.all() {
            let [a, b] = sides else { continue };
            for (side, other) in [(a, b), (b, a)] {
                let slots = &mut neighbours[side.triangle as usize];
                slots.rotate_right(1);
                slots[0] = Some((other.triangle, side.is_forward == other.is_forward));
            }
        }

        let mut of_triangle = vec![usize::MAX; count];
        let mut is_flipped = vec![false; count];
        let mut members = Vec::new();
        for seed in 0..count {
            if of_triangle[seed] != usize::MAX {
                continue;
            }
            of_triangle[seed] = members.len();
            let mut patch = vec![seed as u32];
            let mut next = 0;
            while let Some(&triangle) = patch.get(next) {
                next += 1;
                for (other, differs) in neighbours[triangle as usize].into_iter().flatten() {
                    let (at, needs_flip) =
                        (other as usize, is_flipped[triangle as usize] ^ differs);
                    if of_triangle[at] == usize::MAX {
                        of_triangle[at] = members.len();
                        is_flipped[at] = needs_flip;
                        patch.push(other);
                    } else if is_flipped[at] != needs_flip {
                        // A closed surface with only one side passes through itself.
                        return Err(BodyError::Crossing(shown_centre(soup.corners(at))));
                    }
                }
            }
            members.push(patch);
        }

        let mut is_intact = vec![true; members.len()];
        for triangle in (0..count).filter(|&triangle| is_flipped[triangle]) {
            soup.flip(triangle);
            is_intact[of_triangle[triangle]] = false;
        }
        let pairs = edges.all().filter(|sides| sides.len() > 2).flat_map(|sides| sides.windows(2));
        let junctions = pairs.map(|pair| [0, 1].map(|side| pair[side].triangle as usize));
        let junctions =
            junctions.filter(|pair| pair.iter().all(|&triangle| is_intact[of_triangle[triangle]]));
        Ok(Self { junctions: junctions.collect(), of_triangle, members })
    }
}
