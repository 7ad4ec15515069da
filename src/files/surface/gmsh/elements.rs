//! Gmsh's elements, and the surface that they make. Nodes are in the order of the manual's section
//! "Node ordering".

use crate::files::surface::faces::FaceList;

/// The most solid elements that a file may have.
const MOST_SOLIDS: usize = 10_000_000;
/// In place of the fourth corner of a triangle.
const NONE: u32 = u32::MAX;

pub struct ElementType {
    pub nodes: usize,
    /// The places of each face's nodes. Only a solid has several faces. A triangle of order 2 has
    /// its corners, and then the middles of its sides.
    faces: &'static [&'static [usize]],
}

impl ElementType {
    pub fn numbered(number: i32) -> Option<Self> {
        let (nodes, faces): (_, &[&[usize]]) = match number {
            // A point, and lines of orders 1 and 2.
            15 => (1, &[]),
            1 => (2, &[]),
            8 => (3, &[]),
            // A triangle, a quadrangle, and a triangle of order 2.
            2 => (3, &[&[0, 1, 2]]),
            3 => (4, &[&[0, 1, 2, 3]]),
            9 => (6, &[&[0, 1, 2, 3, 4, 5]]),
            // A tetrahedron, a hexahedron, a prism, a pyramid, and a tetrahedron of order 2.
            4 => (4, &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[1, 2, 3]]),
            5 => (8, &HEXAHEDRON),
            6 => (6, &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]]),
            7 => (5, &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]]),
            11 => (10, &CURVED_TETRAHEDRON),
            _ => return None,
        };
        Some(Self { nodes, faces })
    }
}

const HEXAHEDRON: [&[usize]; 6] =
    [&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];
const CURVED_TETRAHEDRON: [&[usize]; 4] =
    [&[0, 2, 1, 6, 5, 4], &[0, 1, 3, 4, 9, 7], &[0, 3, 2, 7, 8, 6], &[1, 2, 3, 5, 8, 9]];

#[derive(Default)]
pub struct Elements {
    /// The corners of the surface elements.
    surface: Vec<[u32; 4]>,
    /// The faces of the solid elements, each with the node of its solid that tells which side it is on.
    of_solids: Vec<([u32; 4], u32)>,
    solids: usize,
}

impl Elements {
    pub fn add(&mut self, kind: &ElementType, nodes: &[u32]) -> Result<(), String> {
        self.solids += usize::from(kind.faces.len() > 1);
        if self.solids > MOST_SOLIDS {
            return Err(format!("it is over the limit of {MOST_SOLIDS} solid elements"));
        }
        for &places in kind.faces {
            let behind =
                (0..nodes.len()).filter(|at| !places.contains(at)).map(|at| nodes[at]).min();
            let flat: &[&[usize]] = match *places {
                [a, b, c, ab, bc, ca] => &[&[a, ab, ca], &[ab, b, bc], &[ca, bc, c], &[ab, bc, ca]],
                _ => &[places],
            };
            for places in flat {
                let face =
                    [0, 1, 2, 3].map(|corner| places.get(corner).map_or(NONE, |&at| nodes[at]));
                match behind {
                    Some(node) => self.of_solids.push((face, node)),
                    None => self.surface.push(face),
                }
            }
        }
        Ok(())
    }

    /// The boundary of the solid elements, or the surface elements if there are none. Beside solids
    /// those may cover only a part of the boundary, or lie between two volumes.
    pub fn into_faces(mut self, vertices: usize) -> Result<FaceList, String> {
        if self.solids > 0 {
            let key = |&(mut face, behind): &([u32; 4], u32)| {
                face.sort_unstable();
                (face, behind)
            };
            self.of_solids.sort_unstable_by_key(key);
            // Version 2 lists an element once for each physical group that it is in.
            self.of_solids.dedup_by_key(|face| key(face));
            let sides = self.of_solids.chunk_by(|a, b| key(a).0 == key(b).0);
            self.surface = sides.filter(|sides| sides.len() == 1).map(|sides| sides[0].0).collect();
        }
        let mut faces = FaceList::default();
        for face in &self.surface {
            faces.push(face.strip_suffix(&[NONE]).unwrap_or(face), vertices)?;
        }
        Ok(faces)
    }
}
