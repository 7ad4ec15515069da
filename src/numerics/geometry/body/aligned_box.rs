//! A box whose sides are along the axes, and tests of what meets it.

use crate::numerics::geometry::Vector;

#[derive(Clone, Copy)]
pub struct AlignedBox {
    pub low: Vector,
    pub high: Vector,
}

impl AlignedBox {
    pub(super) const EMPTY: Self = Self {
        low: Vector::new(f64::MAX, f64::MAX, f64::MAX),
        high: Vector::new(f64::MIN, f64::MIN, f64::MIN),
    };

    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, x| all.union(&Self { low: x, high: x }))
    }

    pub(super) fn union(&self, other: &Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn widened(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    pub(super) fn diagonal(&self) -> f64 {
        (self.high - self.low).norm()
    }

    /// The separating axis test. A segment is given as a triangle with its second end repeated.
    pub fn meets_triangle(&self, corners: [Vector; 3]) -> bool {
        let half = (self.high - self.low) / 2.0;
        let [a, b, c] = corners.map(|corner| corner - (self.low + half));
        let separates = |axis: Vector| {
            let heights = Vector::new(axis.dot(&a), axis.dot(&b), axis.dot(&c));
            heights.min().max(-heights.max()) > axis.abs().dot(&half)
        };
        let axes = [Vector::x(), Vector::y(), Vector::z()];
        let is_beside = |side: Vector| axes.iter().any(|axis| separates(axis.cross(&side)));
        !(axes.into_iter().any(separates)
            || separates((b - a).cross(&(c - a)))
            || [b - a, c - b, a - c].into_iter().any(is_beside))
    }

    /// The slab test. No component of `direction` may be 0.
    pub fn meets_ray(&self, origin: &Vector, direction: &Vector) -> bool {
        let [a, b] = [self.low, self.high].map(|x| (x - origin).component_div(direction));
        a.inf(&b).max().max(0.0) <= a.sup(&b).min()
    }
}
