//! The flat faces of a solid within one cell.
//!
//! They need not close up there. A point is inside if the walk to it from an *anchor*, whose side
//! is known, crosses the faces inwards more often than outwards.

use super::fragment::Fragment;
use crate::numerics::geometry::{Matrix, Vector, vector_from};

/// Near the cell's centre, at a place where no face is likely to be.
const ANCHOR: [f64; 3] = [0.013_735_906, 0.029_141_773, 0.041_328_517];
/// A point of a face's plane that is this near to the face is on it.
const ROUNDING: f64 = 1e-9;

pub struct CellFaces {
    dimension: usize,
    pub all: Vec<Face>,
    pub anchor: Vector,
    pub holds_anchor: bool,
}

/// A convex polygon, or in the plane a side.
pub struct Face {
    pub fragment: Fragment,
    /// Outwards, and of any length.
    pub normal: Vector,
    /// The lowest and the highest coordinate along each axis.
    ranges: [[f64; 2]; 3],
}

/// Where a face meets a plane.
#[derive(Clone, Copy)]
pub struct FaceSection {
    /// In order of y.
    pub ends: [Vector; 2],
    normal: Vector,
}

impl CellFaces {
    /// With none yet. `contains` says whether a point of the cell is in the solid.
    pub fn new(dimension: usize, contains: impl FnOnce(&Vector) -> bool) -> Self {
        let anchor = vector_from(dimension, |axis| ANCHOR[axis]);
        Self { dimension, all: Vec::new(), anchor, holds_anchor: contains(&anchor) }
    }

    /// Adds what lies in the cell of a face.
    pub fn add(&mut self, corners: &[Vector], normal: Vector) {
        let mut fragment = Fragment::of(corners);
        let is_closed = self.dimension == 3;
        for axis in 0..self.dimension {
            let [low, high] = fragment.range(axis);
            if high <= -1.0 || low >= 1.0 {
                return;
            }
            if low < -1.0 {
                fragment = fragment.split(axis, -1.0, is_closed)[1];
            }
            if high > 1.0 {
                fragment = fragment.split(axis, 1.0, is_closed)[0];
            }
        }
        self.all.push(Face::new(fragment, normal));
    }

    /// Adds the faces of an upright box.
    pub fn add_box(&mut self, [low, high]: [Vector; 2]) {
        for axis in 0..self.dimension {
            let [u, v] = [1, 2].map(|step| (axis + step) % self.dimension);
            let [u, v] = [u, v].map(|axis| Vector::ith(axis, high[axis] - low[axis]));
            for (level, sign) in [(low[axis], -1.0), (high[axis], 1.0)] {
                let mut start = low;
                start[axis] = level;
                let corners = [start, start + u, start + u + v, start + v];
                self.add(&corners[..2 * self.dimension - 2], Vector::ith(axis, sign));
            }
        }
    }

    /// The sum of n nᵀ over their area, where n is the unit normal. A face counts for less near the
    /// walls of the cell, and for nothing on one.
    pub fn normal_squares(&self) -> Matrix {
        let of_face = |Face { fragment, normal, .. }: &Face| {
            let corners = fragment.corners();
            let middle = corners.iter().sum::<Vector>() / corners.len().max(1) as f64;
            let area = match corners {
                [start, end] if self.dimension == 2 => (end - start).norm(),
                _ => corners
                    .windows(2)
                    .map(|it| (it[0] - corners[0]).cross(&(it[1] - corners[0])).norm())
                    .sum(),
            };
            let weight = area * middle.map(|x| (1.0 - x * x).max(0.0)).product().sqrt();
            weight * normal * normal.transpose() / normal.norm_squared().max(f64::MIN_POSITIVE)
        };
        self.all.iter().map(of_face).sum()
    }

    /// The walls that rise on a plane shape's sides. The columns of `lift` are the images of the
    /// plane's two axes, and the direction of the walls as a unit vector.
    pub fn extruded(&self, lift: &Matrix) -> Self {
        let mut walls = Self { dimension: 3, all: Vec::new(), anchor: lift * self.anchor, ..*self };
        // No point of the cell is as far as 2 from its centre.
        let up = 2.0 * lift.column(2);
        for Face { fragment, normal, .. } in &self.all {
            if let [start, end] = fragment.corners() {
                let [a, b] = [lift * start, lift * end];
                walls.add(&[a - up, b - up, b + up, a + up], lift * normal);
            }
        }
        walls
    }

    /// Where they meet the plane at this level of an axis. A plane shape is its own section.
    pub fn section(&self, axis: usize, level: f64) -> impl Iterator<Item = FaceSection> {
        self.all.iter().filter_map(move |face| {
            let [a, b]: [Vector; 2] = if self.dimension == 2 {
                face.fragment.corners().try_into().ok()?
            } else if level < face.ranges[axis][0] || level > face.ranges[axis][1] {
                return None;
            } else {
                let mut ends = face.edges().filter_map(|edge| point_at(&edge, axis, level));
                [ends.next()?, ends.next()?]
            };
            let ends = if a.y <= b.y { [a, b] } else { [b, a] };
            Some(FaceSection { ends, normal: face.normal })
        })
    }

    /// The faces that a line along z through the anchor crosses.
    pub fn crossings_over_anchor(&self) -> Vec<(f64, i32)> {
        let segments = self.section(0, self.anchor.x).filter(|_| self.dimension == 3);
        segments.filter_map(|segment| segment.crossing(1, self.anchor.y, 2)).collect()
    }

    /// Whether a point of a cell in space is inside; `None` if it may be on a face.
    pub fn side(&self, over_anchor: &[(f64, i32)], point: &Vector) -> Option<bool> {
        const MARGIN: f64 = 1e-7;
        let is_on = |face: &Face| {
            let height = face.normal.dot(&(point - face.fragment.corners()[0]));
            height.abs() <= MARGIN * face.normal.abs().sum() && face.is_near(point, MARGIN)
        };
        if self.all.iter().any(is_on) {
            return None;
        }
        // The faces end at the cell's walls, so the walk stays just within those.
        let (from, to) = (self.anchor, (1.0 - MARGIN / 10.0) * point);
        let mut winding = i32::from(self.holds_anchor) + gain(over_anchor, from.z, to.z);
        for segment in self.section(2, to.z) {
            winding += gain(segment.crossing(0, from.x, 1).as_slice(), from.y, to.y);
            winding += gain(segment.crossing(1, to.y, 0).as_slice(), from.x, to.x);
        }
        Some(winding > 0)
    }
}

impl Face {
    pub fn new(fragment: Fragment, normal: Vector) -> Self {
        Self { fragment, normal, ranges: [0, 1, 2].map(|axis| fragment.range(axis)) }
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vector; 2]> {
        let corners = self.fragment.corners();
        corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&start, &end)| [start, end])
    }

    /// The point at which a segment passes through it.
    pub fn pierced_by(&self, [start, end]: [Vector; 2]) -> Option<Vector> {
        let [a, b] = [start, end].map(|x| self.normal.dot(&(x - self.fragment.corners()[0])));
        let point = (a * b < 0.0).then(|| start + a / (a - b) * (end - start))?;
        self.holds(&point).then_some(point)
    }

    /// The ends of the segment in which it crosses another face.
    pub fn seam(&self, other: &Self) -> Option<[Vector; 2]> {
        let is_short_of =
            |a: &Self, b: &Self| (0..3).any(|i| a.ranges[i][1] + ROUNDING < b.ranges[i][0]);
        if is_short_of(self, other) || is_short_of(other, self) {
            return None;
        }
        let mut points = (self.edges().filter_map(|edge| other.pierced_by(edge)))
            .chain(other.edges().filter_map(|edge| self.pierced_by(edge)));
        let first = points.next()?;
        let along = self.normal.cross(&other.normal);
        Some(points.fold([first; 2], |[low, high], point| {
            let is_beyond = |end: &Vector, sense: f64| sense * along.dot(&(point - end)) > 0.0;
            [(low, -1.0), (high, 1.0)]
                .map(|(end, sense)| if is_beyond(&end, sense) { point } else { end })
        }))
    }

    /// Whether a point of its plane is on it, to within rounding. Its corners may run either way round.
    fn holds(&self, point: &Vector) -> bool {
        let is_beyond = |sense: f64| {
            self.edges().any(|[start, end]| {
                let across = (end - start).cross(&self.normal);
                let is_short = (end - start).amax() < ROUNDING;
                !is_short && sense * across.dot(&(point - start)) > ROUNDING * across.norm()
            })
        };
        self.is_near(point, ROUNDING) && !(is_beyond(1.0) && is_beyond(-1.0))
    }

    /// Whether a point is in its box, once that is widened on every side.
    pub fn is_near(&self, point: &Vector, margin: f64) -> bool {
        (0..3).all(|axis| {
            let [low, high] = self.ranges[axis];
            (low - margin..=high + margin).contains(&point[axis])
        })
    }
}

impl FaceSection {
    /// Where the line at this level of the axis `across` crosses it, as a coordinate `along` the
    /// line. The second value is 1 if the line goes inwards there, and −1 if it goes outwards.
    #[inline]
    pub fn crossing(&self, across: usize, level: f64, along: usize) -> Option<(f64, i32)> {
        let point = point_at(&self.ends, across, level)?;
        Some((point[along], if self.normal[along] < 0.0 { 1 } else { -1 }))
    }

    /// The y at which it crosses another of the same section.
    pub fn meeting(&self, other: &Self) -> Option<f64> {
        if self.ends[1].y < other.ends[0].y || other.ends[1].y < self.ends[0].y {
            return None;
        }
        let [along, other_along] = [self.ends[1] - self.ends[0], other.ends[1] - other.ends[0]];
        let offset = (other.ends[0] - self.ends[0]).xy();
        let area = along.xy().perp(&other_along.xy());
        let shares = [offset.perp(&other_along.xy()) / area, offset.perp(&along.xy()) / area];
        let is_on_both = shares.iter().all(|share| (0.0..=1.0).contains(share));
        is_on_both.then(|| self.ends[0].y + shares[0] * along.y)
    }
}

/// An end that is at the level counts as above it, so that a chain is crossed only once.
#[inline]
fn point_at([start, end]: &[Vector; 2], axis: usize, level: f64) -> Option<Vector> {
    let is_crossed = (start[axis] >= level) != (end[axis] >= level);
    is_crossed.then(|| start + (level - start[axis]) / (end[axis] - start[axis]) * (end - start))
}

/// What the winding number gains on the way along a line that has these crossings.
pub fn gain(crossings: &[(f64, i32)], from: f64, to: f64) -> i32 {
    let passed = |at: f64| i32::from(at < to) - i32::from(at < from);
    crossings.iter().map(|&(at, step)| passed(at) * step).sum()
}
