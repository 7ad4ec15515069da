//! Faces with any number of corners, and the triangles that they are split into.

use earcut::Earcut;

use super::Triangulation;
use super::ears::cut_ears;
use crate::files::text::whole_number;
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Point, Surface, Vector};

/// A face with more corners is first cut down to so many.
const MOST_FOR_EARCUT: usize = 1024;

/// A file may give faces before their vertices, so they are split only at the end.
#[derive(Default)]
pub struct FaceList {
    corners: Vec<u32>,
    /// Where each face's corners end.
    ends: Vec<usize>,
}

impl FaceList {
    /// Adds a face whose corners are among so many `vertices`, counted from 0.
    pub fn push(&mut self, corners: &[u32], vertices: usize) -> Result<(), String> {
        if corners.len() < 3 {
            return Err("a face needs at least three vertices".to_owned());
        }
        if let Some(beyond) = corners.iter().find(|&&corner| corner as usize >= vertices) {
            return Err(format!(
                "a face uses vertex {beyond}, but there are {vertices}, counted from 0"
            ));
        }
        self.corners.extend(corners);
        self.ends.push(self.corners.len());
        let triangles = self.corners.len() - 2 * self.ends.len();
        Surface::check_count(triangles).map_err(|error| error.to_string())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.corners[start..end])
    }

    /// Every corner must be among the vertices.
    pub fn into_mesh(self, vertices: Vec<Point>) -> Result<Triangulation, String> {
        if self.ends.is_empty() {
            return Err("it has no faces; a cloud of points encloses nothing".to_owned());
        }
        Surface::check_vertices(&vertices).map_err(|error| error.to_string())?;
        let mut triangles = Vec::new();
        self.iter().for_each(|face| split(face, &vertices, &mut triangles));
        Ok((vertices, triangles))
    }
}

/// A count, and then so many whole numbers, as the text of PLY and OFF gives a face.
pub fn counted_corners<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Vec<u32>, String> {
    let mut next = || whole(words.next().ok_or("a face has fewer vertices than it says")?);
    (0..next()?).map(|_| next()).collect()
}

pub fn whole(word: &str) -> Result<u32, String> {
    whole_number(word).ok_or_else(|| {
        format!("`{}` is neither a count nor the number of a vertex", abbreviated(word))
    })
}

/// Adds the triangles of a face, which need not be convex.
fn split(face: &[u32], vertices: &[Point], triangles: &mut Vec<[u32; 3]>) {
    if let &[a, b, c] = face {
        return triangles.push([a, b, c]);
    }
    let count = face.len();
    let at = |corner: usize| Vector::from(vertices[face[corner % count] as usize]);
    let normal: Vector = (1..count).map(|i| (at(i) - at(0)).cross(&(at(i + 1) - at(0)))).sum();
    let turn = |i: usize| (at(i + 1) - at(i)).cross(&(at(i + 2) - at(i + 1))).dot(&normal);
    // A quadrilateral need not be flat, and programs split it from its first corner.
    if count == 4 && (0..count).all(|i| turn(i) >= 0.0) {
        return triangles
            .extend([[0, 1, 2], [0, 2, 3]].map(|half| half.map(|corner| face[corner])));
    }

    let axis = normal.iamax();
    let flat = |corner| [1, 2].map(|step| (at(corner) - at(0))[(axis + step) % 3]);
    if count > MOST_FOR_EARCUT {
        let anticlockwise = |corner| [flat(corner)[0], normal[axis].signum() * flat(corner)[1]];
        let (ears, rest) =
            cut_ears(&Vec::from_iter((0..count).map(anticlockwise)), MOST_FOR_EARCUT);
        if rest.len() == MOST_FOR_EARCUT {
            triangles.extend(ears.iter().map(|ear| ear.map(|corner| face[corner])));
            return split(&Vec::from_iter(rest.iter().map(|&at| face[at])), vertices, triangles);
        }
    }
    let mut fan = |from: usize, to: usize| {
        triangles.extend((from + 1..to).map(|i| [from, i, i + 1].map(|i| face[i % count])));
    };
    let mut found: Vec<u32> = Vec::new();
    Earcut::new().earcut((0..count).map(flat), &[], &mut found);
    if found.is_empty() {
        return fan(0, count - 1);
    }
    // It may pass over a corner on a straight side. The next face has that, so a triangle of no area
    // joins them.
    let mut used: Vec<_> = found.iter().map(|&corner| corner as usize).collect();
    used.sort_unstable();
    used.dedup();
    used.extend(used.first().map(|first| first + count));
    used.windows(2).for_each(|pair| fan(pair[0], pair[1]));
    for corners in found.as_chunks_mut::<3>().0 {
        // Corners in the order of the face give its sense.
        corners.sort_unstable();
        triangles.push(corners.map(|corner| face[corner as usize]));
    }
}
