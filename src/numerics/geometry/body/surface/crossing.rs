//! Triangles that pass through each other, or lie on each other, by more than rounding.

use super::{TriangleSoup, shown_centre};
use crate::numerics::array::parallel;
use crate::numerics::geometry::body::error::shown;
use crate::numerics::geometry::{BodyError, BoxTree, Vector};

/// Triangles that one thread takes at a time.
const BATCH: usize = 1024;

struct Triangle {
    corners: [Vector; 3],
    normal: Vector,
}

impl TriangleSoup {
    /// Gives the triangles that touch another along a line which is not an edge of both. The
    /// surface may cross itself there without any two triangles doing so.
    pub(super) fn check_crossings(
        &self,
        tree: &BoxTree,
        hubs: &[Option<Vector>],
    ) -> Result<Vec<usize>, BodyError> {
        let normals: Vec<_> =
            (0..self.triangles.len()).map(|triangle| self.normal(triangle)).collect();
        let facet = |triangle: usize| {
            Some(Triangle { normal: normals[triangle]?, corners: self.corners(triangle) })
        };
        let check_batch = |start: usize| {
            let mut touching = Vec::new();
            let mut near = Vec::new();
            for position in start..normals.len().min(start + BATCH) {
                let triangle = tree.items()[position].1 as usize;
                let Some(first) = facet(triangle) else { continue };
                let is_in_fan = hubs.get(triangle).is_some_and(Option::is_some);
                tree.neighbours(position, first.corners, is_in_fan, |other| near.push(other));
                for other in near.drain(..) {
                    let Some(second) = facet(other) else { continue };
                    let shared = self.triangles[triangle]
                        .iter()
                        .filter(|vertex| self.triangles[other].contains(vertex));
                    if first.touches(&second, self.rounding)? && shared.count() < 2 {
                        touching.extend([triangle, other]);
                    }
                }
            }
            Ok(touching)
        };
        let batches = parallel::map((0..normals.len()).step_by(BATCH), check_batch);
        let mut touching = batches.into_iter().collect::<Result<Vec<_>, BodyError>>()?.concat();
        touching.sort_unstable();
        touching.dedup();
        Ok(touching)
    }
}

impl Triangle {
    /// Whether they meet along a segment. It is an error if their interiors meet.
    fn touches(&self, other: &Self, rounding: f64) -> Result<bool, BodyError> {
        let heights = [self.heights_above(other, rounding), other.heights_above(self, rounding)];
        let count =
            |which: usize, sign: f64| heights[which].iter().filter(|&h| h * sign > 0.0).count();
        // How many corners of each lie above, and below, the plane of the other.
        let [these, those] = [0, 1].map(|which| [count(which, 1.0), count(which, -1.0)]);
        if these == [0, 0] || those == [0, 0] {
            let (flat, base) = if these == [0, 0] { (self, other) } else { (other, self) };
            let is_apart = flat.is_beside(base, &base.normal, rounding)
                || base.is_beside(flat, &base.normal, rounding);
            let coincide = || BodyError::FacesCoincide(shown_centre(flat.corners));
            return if is_apart { Ok(false) } else { Err(coincide()) };
        }
        let is_clear = |[above, below]: [usize; 2]| above.min(below) == 0 && above + below > 1;
        if is_clear(these) || is_clear(those) {
            return Ok(false);
        }

        // Each meets the other's plane in a segment, and both segments are on one line.
        let Some(line) = self.normal.cross(&other.normal).try_normalize(0.0) else {
            return Ok(false);
        };
        let [a, b] = [self.section(&heights[0], &line), other.section(&heights[1], &line)];
        let start = if line.dot(&(a[0] - b[0])) > 0.0 { a[0] } else { b[0] };
        let end = if line.dot(&(a[1] - b[1])) < 0.0 { a[1] } else { b[1] };
        let is_met = line.dot(&(end - start)) > rounding;
        if is_met && !these.contains(&0) && !those.contains(&0) {
            return Err(BodyError::Crossing(shown(((start + end) / 2.0).as_slice())));
        }
        Ok(is_met)
    }

    /// The heights of its corners above the other's plane, which are 0 if within rounding of it.
    fn heights_above(&self, other: &Self, rounding: f64) -> [f64; 3] {
        let heights = self.corners.map(|corner| other.normal.dot(&(corner - other.corners[0])));
        heights.map(|height| if height.abs() <= rounding { 0.0 } else { height })
    }

    /// The ends of the segment on which its height is 0, in their order along `line`.
    fn section(&self, heights: &[f64; 3], line: &Vector) -> [Vector; 2] {
        let mut ends = [self.corners[0]; 2];
        let mut found = 0;
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if found < 2 && (heights[from] == 0.0 || heights[from] * heights[to] < 0.0) {
                let part = heights[from] / (heights[from] - heights[to]);
                let part = if heights[from] == 0.0 { 0.0 } else { part };
                ends[found] = self.corners[from].lerp(&self.corners[to], part);
                found += 1;
            }
        }
        if line.dot(&(ends[1] - ends[0])) < 0.0 { [ends[1], ends[0]] } else { ends }
    }

    /// Whether, seen along `view`, one of its edges has all of the other triangle outside it.
    fn is_beside(&self, other: &Self, view: &Vector, rounding: f64) -> bool {
        let up = view * view.dot(&self.normal).signum();
        [(0, 1), (1, 2), (2, 0)].into_iter().any(|(from, to)| {
            let inwards = up.cross(&(self.corners[to] - self.corners[from]));
            let slack = rounding * inwards.norm();
            other.corners.iter().all(|corner| inwards.dot(&(corner - self.corners[from])) <= slack)
        })
    }
}
