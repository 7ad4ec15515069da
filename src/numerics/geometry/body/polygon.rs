//! A simple polygon.

use rayon::prelude::*;
use serde::Serialize;

use super::aligned_box::AlignedBox;
use super::box_tree::BoxTree;
use super::digest::{Digest, known_by};
use super::error::{BodyError, check_count, check_length, checked_extent, shown};
use super::form_cache::FormCache;
use crate::numerics::geometry::Vector;

/// Consecutive vertices are merged if they are closer than this fraction of the polygon's size.
const SAME_VERTEX: f64 = 1e-12;

#[derive(Serialize)]
pub struct Polygon {
    /// Anticlockwise. The first is not repeated at the end.
    #[serde(skip)]
    pub vertices: Vec<[f64; 2]>,
    digest: Digest,
    #[serde(skip)]
    pub derived: FormCache,
}

known_by!(Polygon: digest);

impl Polygon {
    pub const MOST_VERTICES: usize = 1_000_000;

    /// From the vertices in order, in either sense. The first may be repeated at the end.
    pub fn new(mut vertices: Vec<[f64; 2]>) -> Result<Self, BodyError> {
        check_count("vertices", vertices.len() as u128, Self::MOST_VERTICES)?;
        let extent = checked_extent(&vertices)?;
        let is_same = |a: &[f64; 2], b: &[f64; 2]| {
            (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= SAME_VERTEX * extent
        };
        vertices.dedup_by(|a, b| is_same(a, b));
        if let [first, .., last] = &vertices[..]
            && is_same(first, last)
        {
            vertices.pop();
        }
        if vertices.len() < 3 || vertices.iter().all(|&c| side(vertices[0], vertices[1], c) == 0) {
            return Err(BodyError::NoArea);
        }
        check_length(extent)?;
        check_simple(&vertices)?;

        // One outline gives one list, wherever it starts and whichever way it runs.
        vertices.as_flattened_mut().iter_mut().for_each(|x| *x += 0.0);
        let least = |best: usize, next| if vertices[next] < vertices[best] { next } else { best };
        let first = (0..vertices.len()).fold(0, least);
        vertices.rotate_left(first);
        if side(vertices[vertices.len() - 1], vertices[0], vertices[1]) < 0 {
            vertices[1..].reverse();
        }
        let digest = Digest::of(vertices.as_flattened(), &[]);
        Ok(Self { vertices, digest, derived: FormCache::default() })
    }
}

/// 1 if `c` is to the left of the line from `a` to `b`, −1 if to the right, and 0 if on it. Exact.
fn side(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> i8 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    let area = robust::orient2d(a, b, c);
    i8::from(area > 0.0) - i8::from(area < 0.0)
}

/// Only edges that follow each other may meet.
fn check_simple(vertices: &[[f64; 2]]) -> Result<(), BodyError> {
    let count = vertices.len();
    let edge = |number: usize| [vertices[number], vertices[(number + 1) % count]];
    let corners =
        |number| [0, 1, 1].map(|end| edge(number)[end]).map(|[x, y]| Vector::new(x, y, 0.0));
    // The margin covers the rounding of the search, so that the exact test decides.
    let margin =
        SAME_VERTEX * vertices.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
    let tree = BoxTree::of_facets(count, &corners, &[], margin);
    let crossing = (0..count).into_par_iter().find_map_first(|position| {
        let number = tree.items()[position].1 as usize;
        let mut found = None;
        tree.neighbours(position, corners(number), false, |other| {
            let [[a, b], [c, d]] = [number, other].map(edge);
            // Edges on one line meet if their boxes do.
            let meet = side(a, b, c) * side(a, b, d) <= 0
                && side(c, d, a) * side(c, d, b) <= 0
                && AlignedBox::of(corners(number)).meets(&AlignedBox::of(corners(other)));
            if meet && ![1, count - 1].contains(&number.abs_diff(other)) {
                found = Some([number.min(other), number.max(other)].map(edge));
            }
        });
        found
    });
    crossing.map_or(Ok(()), |[[a, b], [c, d]]| {
        Err(BodyError::EdgesCross([a, b, c, d].map(|x| shown(&x)).into()))
    })
}
