//! The places along one axis at which an integrand is not smooth, and Gauss rules between them.

use std::f64::consts::FRAC_PI_2;

use super::TINY;
use crate::numerics::integration::gauss_rule;

/// A turning point this far outside a cell, or within this many half lengths of an interval, still
/// spoils a plain Gauss rule.
pub const NEAR: f64 = 2.0;
/// Intervals grow by this factor away from a turning point.
const GRADING: f64 = 8.0;
/// A turning point that is closer to a break is at that break.
const SAME_TURN: f64 = 1e-10;

#[derive(Default)]
pub struct Breaks {
    places: Vec<f64>,
    /// The *turning points*, where a curved boundary is tangent to the slices, so that the
    /// integrand has a square root.
    turns: Vec<f64>,
    /// Whether some were left out, because there were too many.
    pub is_thinned: bool,
}

#[derive(Clone, Copy)]
pub struct Subinterval {
    pub ends: [f64; 2],
    /// Whether a turning point is in it or near it.
    pub is_turning: bool,
    /// Whether the integrand may have kinks in it, because breaks were left out.
    pub has_kinks: bool,
}

impl Breaks {
    /// Adds at most `most` of some places, evenly by their rank. Only a fine mesh has more, and
    /// there the integrand is nearly smooth at each.
    pub fn add(&mut self, places: impl IntoIterator<Item = f64>, most: usize) {
        let mut places = in_order(places.into_iter().filter(|x| x.abs() <= 1.0).collect());
        if places.len() > most {
            self.is_thinned = true;
            places = (0..most).map(|i| places[i * (places.len() - 1) / (most - 1)]).collect();
        }
        self.places.append(&mut places);
    }

    /// A turning point outside the cell is no break, but its square root still spoils nearby rules.
    pub fn add_turn(&mut self, place: f64, is_in_cell: bool) {
        self.turns.push(place);
        self.places.extend(Some(place).filter(|x| is_in_cell && x.abs() < 1.0));
    }

    /// A turning point just short of a break spoils the rule beyond that break, as where the two
    /// sides of a thin shell turn back. Intervals that grow geometrically from it do not feel it.
    /// At most `most` breaks are then kept.
    pub fn grade(&mut self, most: usize) {
        let places = in_order([&[-1.0, 1.0], self.places.as_slice()].concat());
        for ends in places.windows(2) {
            let half = (ends[1] - ends[0]) / 2.0;
            for (end, inwards) in [(ends[0], 1.0), (ends[1], -1.0)] {
                let gaps = self.turns.iter().map(|turn| inwards * (end - turn));
                let gap = gaps.filter(|&gap| gap > SAME_TURN).fold(half, f64::min);
                let distances = std::iter::successors(Some(GRADING * gap), |d| Some(GRADING * d));
                self.places.extend(distances.take_while(|&d| d < half).map(|d| end + inwards * d));
            }
        }
        let places = std::mem::take(&mut self.places);
        self.add(places, most);
    }

    pub fn intervals(&self) -> Vec<Subinterval> {
        let places = in_order([&[-1.0, 1.0], self.places.as_slice()].concat());
        let interval = |ends: &[f64]| {
            let [middle, half] = [(ends[0] + ends[1]) / 2.0, (ends[1] - ends[0]) / 2.0];
            let is_turning = self.turns.iter().any(|x| (x - middle).abs() < half * (1.0 + NEAR));
            Subinterval { ends: [ends[0], ends[1]], is_turning, has_kinks: self.is_thinned }
        };
        places.windows(2).map(interval).collect()
    }
}

fn in_order(mut places: Vec<f64>) -> Vec<f64> {
    places.sort_by(f64::total_cmp);
    places.dedup_by(|later, earlier| *later - *earlier < TINY);
    places
}

impl Subinterval {
    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The point that is this part of the way along it.
    pub fn at(&self, share: f64) -> f64 {
        self.ends[0] + share * self.length()
    }

    /// Nodes and weights for the mean over the cell's whole side. Beside a turning point, x = sin θ
    /// takes the square root away.
    pub fn rule(self, count: usize) -> impl Iterator<Item = (f64, f64)> {
        gauss_rule(count).iter().map(move |&(node, weight)| {
            let (x, stretch) = if self.is_turning {
                let (sin, cos) = libm::sincos(FRAC_PI_2 * node);
                (sin, FRAC_PI_2 * cos)
            } else {
                (node, 1.0)
            };
            (self.at((x + 1.0) / 2.0), weight * stretch * self.length() / 2.0)
        })
    }
}
