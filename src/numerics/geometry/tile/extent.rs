//! Radii, diameters and bounding boxes of attractors, by branch and bound on their pieces.
//!
//! A piece lies in a ball, which bounds a function's values on it. The pieces that may still hold
//! the maximum are split, until their balls are negligible.

use crate::numerics::geometry::{Similarity, Vector};

/// The candidates kept at each step. Ties along a flat side would otherwise multiply without end.
const BEAM: usize = 256;
/// The search ends when the balls are this part of the first one.
const PRECISION: f64 = 1e-14;
/// Only candidates above this part of the widest are split, so that all stay of like size and the
/// beam compares them fairly.
const LIKE_SIZE: f64 = 0.7;

/// The maps of an attractor, and the radius of a ball about the origin that holds it.
#[derive(Clone, Copy)]
pub struct Attractor<'a> {
    pub maps: &'a [Similarity],
    pub radius: f64,
}

impl<'a> Attractor<'a> {
    /// Finds the smallest such ball.
    pub fn new(maps: &'a [Similarity]) -> Self {
        let radius = maps.iter().map(|s| s.shift.norm() / (1.0 - s.ratio)).fold(0.0, f64::max);
        let radius = Self { maps, radius }.maximum(Similarity::identity(), Vector::norm, 0.0);
        Self { maps, radius }
    }

    /// The maximum over the placed attractor of a function with slope at most 1, or `floor` if
    /// that is greater.
    pub fn maximum(
        &self,
        placement: Similarity,
        function: impl Fn(&Vector) -> f64,
        floor: f64,
    ) -> f64 {
        let enclose = |[ball]: [BoundingBall; 1]| (function(&ball.centre), ball.radius);
        maximise([self], [placement], enclose, floor).0
    }

    /// Its farthest point in a direction.
    pub fn extreme(&self, direction: &Vector) -> Vector {
        let unit = direction.normalize();
        let enclose = |[ball]: [BoundingBall; 1]| (ball.centre.dot(&unit), ball.radius);
        maximise([self], [Similarity::identity()], enclose, f64::NEG_INFINITY).1
    }

    /// The greatest distance from this attractor to `other`, both placed, or `floor` if that is greater.
    pub fn farthest(&self, other: &Self, placements: [Similarity; 2], floor: f64) -> f64 {
        let enclose =
            |[a, b]: [BoundingBall; 2]| ((a.centre - b.centre).norm(), a.radius + b.radius);
        maximise([self, other], placements, enclose, floor).0
    }

    fn ball(&self, piece: &Similarity) -> BoundingBall {
        BoundingBall { centre: piece.shift, radius: piece.ratio * self.radius }
    }

    /// A child's ball, without the cost of composing its map: most children are discarded at once.
    fn child_ball(&self, piece: &Similarity, map: &Similarity) -> BoundingBall {
        BoundingBall {
            centre: piece.apply(&map.shift),
            radius: piece.ratio * map.ratio * self.radius,
        }
    }
}

#[derive(Clone, Copy)]
struct BoundingBall {
    centre: Vector,
    radius: f64,
}

/// A piece of each attractor, on which the function is within `spread` of `value`.
#[derive(Clone, Copy)]
struct Candidate {
    value: f64,
    spread: f64,
    /// The number of the pieces that it comes from, among those of the step before.
    parent: usize,
    /// Which of them was split, and by which map.
    split: Option<(u8, u16)>,
}

impl Candidate {
    fn upper_bound(&self) -> f64 {
        self.value + self.spread
    }
}

fn keep_best(candidates: &mut Vec<Candidate>, reached: f64) {
    candidates.retain(|c| c.upper_bound() >= reached);
    if candidates.len() > BEAM {
        candidates.select_nth_unstable_by(BEAM, |a, b| b.upper_bound().total_cmp(&a.upper_bound()));
        candidates.truncate(BEAM);
    }
}

/// The maximum of a function of one point from each attractor, and the first of those points.
/// `enclose` gives its value at the centres of some balls, and how far it can vary within them.
fn maximise<const N: usize>(
    attractors: [&Attractor; N],
    placements: [Similarity; N],
    enclose: impl Fn([BoundingBall; N]) -> (f64, f64),
    floor: f64,
) -> (f64, Vector) {
    let balls = |pieces: &[Similarity; N]| std::array::from_fn(|i| attractors[i].ball(&pieces[i]));
    let (value, spread) = enclose(balls(&placements));
    let negligible = spread * PRECISION;
    let mut reached = floor.max(value - spread);
    let mut candidates = vec![Candidate { value, spread, parent: 0, split: None }];
    let mut pieces = vec![placements];
    loop {
        let widest = candidates.iter().map(|c| c.spread).fold(0.0, f64::max);
        if widest <= negligible {
            let found =
                candidates.iter().zip(&pieces).map(|(c, pieces)| (c.value, pieces[0].shift));
            return found.fold((floor, Vector::zeros()), |a, b| if b.0 > a.0 { b } else { a });
        }

        // 1. Split the larger piece of each wide candidate.
        let mut next = Vec::with_capacity(BEAM * attractors[0].maps.len());
        for (parent, candidate) in candidates.iter().enumerate() {
            if candidate.spread <= LIKE_SIZE * widest {
                next.push(Candidate { parent, split: None, ..*candidate });
                continue;
            }
            let mut balls: [BoundingBall; N] = balls(&pieces[parent]);
            let side = if balls[0].radius >= balls[N - 1].radius { 0 } else { N - 1 };
            for (index, map) in attractors[side].maps.iter().enumerate() {
                balls[side] = attractors[side].child_ball(&pieces[parent][side], map);
                let (value, spread) = enclose(balls);
                reached = reached.max(value - spread);
                let split = Some((side as u8, index as u16));
                next.push(Candidate { value, spread, parent, split });
            }
        }

        // 2. Keep the best of those that may hold the maximum, and make their pieces.
        keep_best(&mut next, reached);
        let make = |candidate: &Candidate| {
            let mut made = pieces[candidate.parent];
            if let Some((side, index)) = candidate.split {
                let side = usize::from(side);
                made[side] = made[side] * attractors[side].maps[usize::from(index)];
            }
            made
        };
        pieces = next.iter().map(make).collect();
        candidates = next;
    }
}
