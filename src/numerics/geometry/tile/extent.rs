//! Radii, diameters and bounding boxes of attractors, by branch and bound on their pieces.

use crate::numerics::geometry::{Similarity, Vector};

/// Ties along a flat side would otherwise multiply without end.
const BEAM: usize = 256;
const PRECISION: f64 = 1e-14;

/// The maps of an attractor, and the radius of a ball about the origin that holds it.
#[derive(Clone, Copy)]
pub struct Attractor<'a> {
    pub maps: &'a [Similarity],
    pub radius: f64,
}

impl<'a> Attractor<'a> {
    /// With the smallest such ball.
    pub fn new(maps: &'a [Similarity]) -> Self {
        let radius = maps.iter().map(|s| s.shift.norm() / (1.0 - s.ratio)).fold(0.0, f64::max);
        let radius = Self { maps, radius }.maximum(Similarity::identity(), Vector::norm);
        Self { maps, radius }
    }

    /// The maximum over the placed attractor of a function with slope at most 1.
    pub fn maximum(&self, placement: Similarity, function: impl Fn(&Vector) -> f64) -> f64 {
        maximise(
            placement,
            |piece| (function(&piece.shift), piece.ratio * self.radius),
            |piece| self.maps.iter().map(move |&s| piece * s),
        )
    }

    /// The greatest distance from this attractor to `other`, both placed.
    pub fn farthest(&self, other: &Self, placements: [Similarity; 2]) -> f64 {
        let radii = |[a, b]: &[Similarity; 2]| (a.ratio * self.radius, b.ratio * other.radius);
        maximise(
            placements,
            |pair| ((pair[0].shift - pair[1].shift).norm(), radii(pair).0 + radii(pair).1),
            |pair @ [a, b]| {
                let splits_first = radii(&pair).0 >= radii(&pair).1;
                let maps = if splits_first { self.maps } else { other.maps };
                maps.iter().map(move |&s| if splits_first { [a * s, b] } else { [a, b * s] })
            },
        )
    }
}

/// `enclose` gives a candidate's central value and how far its values can be from that.
fn maximise<T, Children: Iterator<Item = T>>(
    start: T,
    enclose: impl Fn(&T) -> (f64, f64),
    split: impl Fn(T) -> Children,
) -> f64 {
    let (value, spread) = enclose(&start);
    let (negligible, mut reached) = (spread * PRECISION, value - spread);
    let (mut candidates, mut wide) = (vec![(value, spread, start)], Vec::new());
    loop {
        let widest = candidates.iter().map(|c| c.1).fold(0.0, f64::max);
        if widest <= negligible {
            return candidates.iter().map(|c| c.0).fold(f64::NEG_INFINITY, f64::max);
        }
        // Candidates stay of like size, so that the beam compares them fairly.
        wide.extend(candidates.extract_if(.., |c| c.1 > 0.7 * widest));
        for (_, _, parent) in wide.drain(..) {
            for child in split(parent) {
                let (value, spread) = enclose(&child);
                if value + spread >= reached {
                    reached = reached.max(value - spread);
                    candidates.push((value, spread, child));
                }
            }
        }
        candidates.retain(|c| c.0 + c.1 >= reached);
        if candidates.len() > BEAM {
            candidates.select_nth_unstable_by(BEAM, |a, b| (b.0 + b.1).total_cmp(&(a.0 + a.1)));
            candidates.truncate(BEAM);
        }
    }
}
