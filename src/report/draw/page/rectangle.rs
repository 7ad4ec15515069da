//! Places on the page.

/// From the top left corner of the page.
pub type Position = [f64; 2];

/// The room that a plot needs around its frame.
#[derive(Clone, Copy, Default)]
pub struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub const UNIT: Self = Self { left: 0.0, top: 0.0, width: 1.0, height: 1.0 };

    pub fn centred([x, y]: Position, width: f64, height: f64) -> Self {
        Self { left: x - width / 2.0, top: y - height / 2.0, width, height }
    }

    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The position at these fractions of the way from the bottom left corner.
    pub fn at(&self, x: f64, y: f64) -> Position {
        [self.left + x * self.width, self.bottom() - y * self.height]
    }

    /// The position at this fraction of the way from the centre to the inscribed circle.
    pub fn at_angle(&self, angle: f64, fraction: f64) -> Position {
        self.at(0.5 + 0.5 * fraction * angle.cos(), 0.5 + 0.5 * fraction * angle.sin())
    }

    pub fn corners(&self) -> [Position; 4] {
        [self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)]
    }

    pub fn grown(&self, by: f64) -> Self {
        Self::centred(self.at(0.5, 0.5), self.width + 2.0 * by, self.height + 2.0 * by)
    }

    pub fn contains(&self, [x, y]: Position) -> bool {
        (self.left..=self.right()).contains(&x) && (self.top..=self.bottom()).contains(&y)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.left.max(other.left) < self.right().min(other.right())
            && self.top.max(other.top) < self.bottom().min(other.bottom())
    }

    /// Whether any of the line through these points lies inside.
    pub fn meets(&self, line: &[Position]) -> bool {
        line.first().is_some_and(|&first| self.contains(first))
            || line.windows(2).any(|pair| self.clip(pair[0], pair[1]).is_some())
    }

    /// The part of a segment that lies inside, by the method of Liang and Barsky.
    pub fn clip(&self, from: Position, to: Position) -> Option<[Position; 2]> {
        let mut enter = 0.0f64;
        let mut leave = 1.0f64;
        for (axis, sides) in [(0, [self.left, self.right()]), (1, [self.top, self.bottom()])] {
            let step = to[axis] - from[axis];
            if step != 0.0 {
                let [a, b] = sides.map(|side| (side - from[axis]) / step);
                enter = enter.max(a.min(b));
                leave = leave.min(a.max(b));
            } else if !(sides[0]..=sides[1]).contains(&from[axis]) {
                return None;
            }
        }
        let along = |t: f64| [0, 1].map(|axis| (1.0 - t) * from[axis] + t * to[axis]);
        (enter <= leave).then(|| [along(enter), along(leave)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_are_clipped() {
        let square = Rectangle { left: 0.0, top: 0.0, width: 2.0, height: 2.0 };
        assert_eq!(square.clip([-2.0, 1.0], [2.0, 1.0]), Some([[0.0, 1.0], [2.0, 1.0]]));
        assert_eq!(square.clip([-2.0, 3.0], [2.0, 3.0]), None);
    }
}
