//! Splits a face with thousands of corners, as the end of a fine cylinder is, in near-linear time.
//!
//! The crate `earcut` cuts one ear after the next, which makes a fan of long triangles, and tries
//! each against most corners. Here a corner whose neighbour has been cut waits for all the others, so
//! the ears stay small. A tree holds the only corners that can be in an ear: those that are not convex.

use std::cell::Cell;
use std::collections::VecDeque;

use crate::numerics::geometry::{AlignedBox, BoxTree, Vector};

/// Cuts ears from an anticlockwise outline until it has `fewest` corners or no ear. Gives the ears,
/// and the corners that are left.
pub fn cut_ears(outline: &[[f64; 2]], fewest: usize) -> (Vec<[usize; 3]>, Vec<usize>) {
    let count = outline.len();
    let point = |at: usize| Vector::new(outline[at][0], outline[at][1], 0.0);
    let turn = |corners: [usize; 3]| {
        let [a, b, c] = corners.map(|at| robust::Coord { x: outline[at][0], y: outline[at][1] });
        robust::orient2d(a, b, c)
    };
    // Each corner that is left, between its neighbours.
    let mut ring: Vec<_> =
        (0..count).map(|at| Some([(at + count - 1) % count, at, (at + 1) % count])).collect();
    let reflex: Vec<_> =
        ring.iter().flatten().filter(|&&ear| turn(ear) <= 0.0).map(|ear| ear[1]).collect();
    let margin = 1e-12 * outline.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
    let tree = BoxTree::new(reflex.iter().map(|&at| AlignedBox::of([point(at)]).widened(margin)));
    let is_blocked = |ear @ [a, b, c]: [usize; 3], ring: &[Option<[usize; 3]>]| {
        let (corners, is_found) = (ear.map(point), Cell::new(false));
        let bounds = AlignedBox::of(corners);
        let passes = |other: &AlignedBox| {
            !is_found.get() && bounds.meets(other) && other.meets_triangle(corners)
        };
        tree.search(passes, |item| {
            let at = reflex[item];
            let is_other = ring[at].is_some() && !corners.contains(&point(at));
            let is_inside =
                [[a, b, at], [b, c, at], [c, a, at]].iter().all(|&side| turn(side) >= 0.0);
            is_found.set(is_found.get() || (is_other && is_inside));
        });
        is_found.get()
    };

    let mut ears = Vec::new();
    let mut waiting: VecDeque<_> = ring.iter().flatten().copied().collect();
    while let Some(ear @ [before, at, after]) =
        waiting.pop_front().filter(|_| count - ears.len() > fewest)
    {
        if ring[at] != Some(ear) || turn(ear) <= 0.0 || is_blocked(ear, &ring) {
            continue;
        }
        ears.push(ear);
        ring[at] = None;
        ring[before] = ring[before].map(|[first, ..]| [first, before, after]);
        ring[after] = ring[after].map(|[.., last]| [before, after, last]);
        waiting.extend([ring[before], ring[after]].into_iter().flatten());
    }
    (ears, ring.iter().flatten().map(|corner| corner[1]).collect())
}
