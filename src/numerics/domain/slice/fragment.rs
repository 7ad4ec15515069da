//! The part of a facet that is in some cells.

use crate::numerics::geometry::Vector;

/// A quadrilateral that is clipped by the six faces of a cell has no more corners.
const MOST_CORNERS: usize = 10;

/// A convex polygon, or a segment.
#[derive(Clone, Copy)]
pub struct Fragment {
    corners: [Vector; MOST_CORNERS],
    count: usize,
}

impl Fragment {
    const EMPTY: Self = Self { corners: [Vector::new(0.0, 0.0, 0.0); MOST_CORNERS], count: 0 };

    pub fn of(corners: &[Vector]) -> Self {
        let mut fragment = Self::EMPTY;
        corners.iter().for_each(|&corner| fragment.push(corner));
        fragment
    }

    pub fn corners(&self) -> &[Vector] {
        &self.corners[..self.count]
    }

    fn push(&mut self, corner: Vector) {
        if self.count < MOST_CORNERS {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }

    pub fn range(&self, axis: usize) -> [f64; 2] {
        let extend = |[low, high]: [f64; 2], x: &Vector| [low.min(x[axis]), high.max(x[axis])];
        self.corners().iter().fold([f64::INFINITY, f64::NEG_INFINITY], extend)
    }

    /// The parts below and above a plane, by Sutherland and Hodgman's method.
    pub fn split(&self, axis: usize, at: f64, is_closed: bool) -> [Self; 2] {
        let mut parts = [Self::EMPTY; 2];
        for (index, corner) in self.corners().iter().enumerate() {
            let is_above = corner[axis] >= at;
            parts[usize::from(is_above)].push(*corner);
            let next = &self.corners[(index + 1) % self.count];
            if (is_closed || index + 1 < self.count) && (next[axis] >= at) != is_above {
                let share = (at - corner[axis]) / (next[axis] - corner[axis]);
                let mut crossing = corner + share * (next - corner);
                crossing[axis] = at;
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
        }
        parts
    }
}
