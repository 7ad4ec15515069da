//! Nodes and weights in the visible portion of a solid, for a function known only by its values.

use super::breaks::Subinterval;
use super::section::Section;
use super::slicer::{Slicer, Subset};
use crate::numerics::geometry::{Vector, vector_from};

/// The most breaks of one sheet along one axis, in the plane and in space. A fit needs few.
const MOST_BREAKS: [usize; 2] = [16, 8];
/// Halving stops once a function is rough in more than this many pieces of an interval: along the
/// lines, and across them in the plane and in space.
const MOST_ROUGH: [usize; 3] = [16, 16, 3];
/// The halvings that locate a jump, in the plane and in space.
const HALVINGS: [usize; 2] = [30, 16];
/// The pieces into which a line is cut where it passes right through the solid, if nothing is known
/// of the function. No finer grid would add nodes there.
const BLIND_PIECES: usize = 32;

/// Whether a function may have a jump, a kink or a peak in the box between two corners.
type IsRoughBetween<'a> = &'a dyn Fn(&[Vector; 2]) -> bool;

impl Slicer<'_> {
    /// Visits the points at which evenly spaced lines along x enter the first solid, with −1, and
    /// leave it, with 1. There are so many `lines` along each other axis.
    pub fn crossings(&self, lines: usize, visit: &mut dyn FnMut(Vector, f64)) {
        let spaced =
            |count: usize| (0..count).map(move |i| (2 * i + 1) as f64 / count as f64 - 1.0);
        for z in spaced(if self.dimension == 3 { lines } else { 1 }) {
            let mut section = Section::new(self, z);
            for y in spaced(lines) {
                section.chords(y, Subset::Whole, |ends| {
                    let inner = ends
                        .into_iter()
                        .zip([-1.0, 1.0])
                        .filter(|(x, _)| x.abs() < 1.0 - super::TINY);
                    inner.for_each(|(x, sign)| visit(Vector::new(x, y, z), sign));
                });
            }
        }
    }

    /// With `count` nodes along each axis of each piece in which the function is smooth.
    pub fn nodes(mut self, count: usize, is_rough: Option<IsRoughBetween>) -> Vec<(Vector, f64)> {
        self.most_breaks = [MOST_BREAKS[self.dimension - 2]; 2];
        let top = vector_from(self.dimension, |_| 1.0);
        let is_smooth = is_rough.is_some_and(|is_rough| !is_rough(&[-top, top]));
        // Splits intervals along an axis, on the line or plane whose later coordinates are `at`'s.
        let split = |intervals: Vec<Subinterval>, axis: usize, at: Vector| match is_rough {
            Some(is_rough) if !is_smooth => {
                let corner = |end: f64, side: f64| {
                    let mut corner = at;
                    corner.as_mut_slice()[..axis].fill(side);
                    corner[axis] = end;
                    corner
                };
                let most = if axis == 0 { MOST_ROUGH[0] } else { MOST_ROUGH[self.dimension - 1] };
                let is_rough =
                    |[low, high]: [f64; 2]| is_rough(&[corner(low, -1.0), corner(high, 1.0)]);
                split_where_rough(intervals, &is_rough, most, HALVINGS[self.dimension - 2])
            }
            _ => intervals,
        };
        let rule = |intervals: Vec<Subinterval>| {
            intervals.into_iter().flat_map(|part| part.rule(count + usize::from(part.is_turning)))
        };

        let mut nodes = Vec::new();
        let heights = match self.dimension {
            2 => vec![(0.0, 1.0)],
            _ => rule(split(self.slabs(Subset::Visible), 2, Vector::zeros())).collect(),
        };
        for (z, z_weight) in heights {
            let mut section = Section::new(&self, z);
            let rows = split(section.rows(Subset::Visible), 1, Vector::new(0.0, 0.0, z));
            for (y, y_weight) in rule(rows) {
                let mut chords = Vec::new();
                section.chords(y, Subset::Visible, |ends| {
                    let chord = Subinterval { ends, is_turning: false, has_kinks: false };
                    let is_blind = is_rough.is_none() && ends.iter().all(|x| x.abs() < 1.0);
                    let pieces = if is_blind { BLIND_PIECES } else { 1 };
                    let ends = |i: usize| [i, i + 1].map(|i| chord.at(i as f64 / pieces as f64));
                    chords.extend((0..pieces).map(|i| Subinterval { ends: ends(i), ..chord }));
                });
                let along = rule(split(chords, 0, Vector::new(0.0, y, z)));
                nodes.extend(along.map(|(x, w)| (Vector::new(x, y, z), w * y_weight * z_weight)));
            }
        }
        nodes
    }
}

/// Halves the intervals in which a function is rough, for as long as those are at most so many.
/// Neighbours on which it is smooth are joined again.
fn split_where_rough(
    intervals: Vec<Subinterval>,
    is_rough: &dyn Fn([f64; 2]) -> bool,
    most: usize,
    halvings: usize,
) -> Vec<Subinterval> {
    let mut pieces = Vec::new();
    for interval in intervals {
        let mut open = vec![interval.ends];
        let mut places = interval.ends.to_vec();
        for _ in 0..halvings {
            open.retain(|&ends| is_rough(ends));
            if open.len() > most {
                break;
            }
            let halves =
                |&[low, high]: &[f64; 2]| [[low, (low + high) / 2.0], [(low + high) / 2.0, high]];
            open = open.iter().flat_map(halves).collect();
            places.extend(open.iter().step_by(2).map(|[_, middle]| middle));
        }
        places.sort_by(f64::total_cmp);
        let mut start = places[0];
        for (index, &place) in places.iter().enumerate().skip(1) {
            if places.get(index + 1).is_none_or(|&next| is_rough([start, next])) {
                pieces.push(Subinterval { ends: [start, place], ..interval });
                start = place;
            }
        }
    }
    pieces
}
