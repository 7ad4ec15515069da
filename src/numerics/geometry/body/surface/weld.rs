//! Joining loose triangles at their corners, and finding the edges that they share.

use rayon::prelude::*;

use super::TriangleSoup;
use crate::numerics::geometry::{AlignedBox, BoxTree};

/// One side of one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HalfEdge {
    /// The lower number first.
    pub ends: [u32; 2],
    pub triangle: u32,
    /// Whether the triangle ran from the first end to the second when the edges were found.
    pub is_forward: bool,
}

/// The sides of all triangles, in order.
pub struct Edges(Vec<HalfEdge>);

impl Edges {
    /// The sides that make each edge.
    pub fn all(&self) -> impl Iterator<Item = &[HalfEdge]> {
        self.0.chunk_by(|a, b| a.ends == b.ends)
    }

    pub fn open(&self) -> impl Iterator<Item = &[HalfEdge]> {
        self.all().filter(|sides| sides.len() % 2 == 1)
    }
}

impl TriangleSoup {
    /// With each vertex once and in order, and without the triangles that bound nothing.
    pub(super) fn welded(self) -> Self {
        let mut is_used = vec![false; self.vertices.len()];
        self.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        // Adding 0 turns −0 into 0.
        let numbered = self.vertices.iter().map(|vertex| vertex.map(|x| x + 0.0)).enumerate();
        let mut sorted: Vec<_> = numbered.filter(|(old, _)| is_used[*old]).collect();
        sorted.par_sort_unstable_by(|(_, a), (_, b)| {
            let along = |axis: usize| a[axis].total_cmp(&b[axis]);
            along(0).then_with(|| along(1)).then_with(|| along(2))
        });
        let mut numbers = vec![0; self.vertices.len()];
        let mut vertices = Vec::new();
        for copies in sorted.chunk_by(|a, b| a.1 == b.1) {
            copies.iter().for_each(|(old, _)| numbers[*old] = vertices.len() as u32);
            vertices.push(copies[0].1);
        }
        let triangles =
            self.triangles.iter().map(|corners| corners.map(|old| numbers[old as usize]));
        Self { vertices, triangles: without_repeats(triangles), ..self }
    }

    pub(super) fn edges(&self) -> Edges {
        let sides = self.triangles.iter().zip(0..).flat_map(|(&[a, b, c], triangle)| {
            [[a, b], [b, c], [c, a]].map(|[from, to]| HalfEdge {
                ends: [from.min(to), from.max(to)],
                triangle,
                is_forward: from < to,
            })
        });
        let mut sides: Vec<_> = sides.collect();
        sides.par_sort_unstable();
        Edges(sides)
    }

    /// Joins the ends of open edges that differ only by rounding, as sin 2π does from 0.
    pub(super) fn with_seams_closed(mut self, edges: &Edges) -> Self {
        let mut loose: Vec<_> = edges.open().flat_map(|sides| sides[0].ends).collect();
        loose.sort_unstable();
        loose.dedup();
        let places: Vec<_> = loose.iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        let around = |at: usize| AlignedBox::of([places[at].into()]).widened(self.rounding);
        let tree = BoxTree::new((0..loose.len()).map(around));
        let mut representatives = vec![None; loose.len()];
        for at in 0..loose.len() {
            if representatives[at].is_none() {
                let reach = around(at);
                tree.search(
                    |other| reach.meets(other),
                    |near| _ = representatives[near].get_or_insert(at),
                );
            }
            self.vertices[loose[at] as usize] = places[representatives[at].unwrap_or(at)];
        }
        self.welded()
    }
}

/// A triangle that is given twice is kept once. Two that face each other are a wall between solids,
/// and are dropped, unless the file gives both sides of every face.
fn without_repeats(triangles: impl Iterator<Item = [u32; 3]>) -> Vec<[u32; 3]> {
    let with_sense = |mut corners: [u32; 3]| {
        let [a, b, c] = corners;
        corners.sort_unstable();
        (corners, if u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2 { 1 } else { -1 })
    };
    let proper = triangles.filter(|[a, b, c]| a != b && b != c && c != a);
    let mut sorted: Vec<([u32; 3], i32)> = proper.map(with_sense).collect();
    sorted.par_sort_unstable();
    let copies = sorted.chunk_by(|a, b| a.0 == b.0);
    let net: Vec<_> =
        copies.map(|all| (all[0].0, all.iter().map(|copy| copy.1).sum::<i32>())).collect();
    let is_two_sided = net.iter().all(|(_, sense)| *sense == 0);
    let kept = net.into_iter().filter(|(_, sense)| *sense != 0 || is_two_sided);
    kept.map(|([a, b, c], sense)| if sense < 0 { [a, c, b] } else { [a, b, c] }).collect()
}
