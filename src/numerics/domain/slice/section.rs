//! One plane of a [`Slicer`], and its lines.

use super::TINY;
use super::breaks::{Breaks, NEAR, Subinterval};
use super::faces::{CellFaces, FaceSection, gain};
use super::quadric::{Conic, Quadric};
use super::slicer::{PreparedSheet, Slicer, Subset};
use crate::numerics::geometry::Vector;

/// The most pairs of segments that are searched for meetings, in the plane and in space.
const MOST_PAIRS: [usize; 2] = [1 << 18, 1 << 14];
/// What a stretch starts on, if it starts at the cell's wall. Sheets are numbered from 1.
const WALL: usize = 0;

pub struct Section<'a> {
    slicer: &'a Slicer<'a>,
    z: f64,
    /// One for each sheet.
    curves: Vec<SectionCurve<'a>>,
    /// Those of the latest line.
    crossings: Vec<Crossing>,
    windings: Vec<i32>,
}

/// Where a line crosses a sheet.
#[derive(Clone, Copy)]
struct Crossing {
    x: f64,
    sheet: usize,
    /// Which of the sheet's segments it crosses, if the sheet is flat.
    segment: usize,
    /// The change of the sheet's winding number.
    change: i32,
}

enum SectionCurve<'a> {
    Straight(Polyline),
    Round(&'a Quadric, Conic),
}

/// The section of some faces. Lines mostly come in order of y, so it keeps the segments that the
/// latest one crossed.
struct Polyline {
    /// In order of their lower ends.
    segments: Vec<FaceSection>,
    anchor: Vector,
    /// The winding number at the anchor, and its changes along y from there.
    winding: i32,
    changes: Vec<(f64, i32)>,
    latest: f64,
    /// The number of segments that start below the latest line.
    started: usize,
    crossed: Vec<usize>,
}

impl Polyline {
    fn new(faces: &CellFaces, over_anchor: &[(f64, i32)], z: f64) -> Self {
        let anchor = faces.anchor;
        let mut segments: Vec<_> = faces.section(2, z).collect();
        segments.sort_by(|a, b| a.ends[0].y.total_cmp(&b.ends[0].y));
        Self {
            winding: i32::from(faces.holds_anchor) + gain(over_anchor, anchor.z, z),
            changes: segments.iter().filter_map(|s| s.crossing(0, anchor.x, 1)).collect(),
            segments,
            anchor,
            latest: -1.0,
            started: 0,
            crossed: Vec::new(),
        }
    }

    /// Visits the crossings of a line, and gives the winding number before the first.
    fn cross(&mut self, y: f64, mut visit: impl FnMut(f64, usize, i32)) -> i32 {
        if y < std::mem::replace(&mut self.latest, y) {
            self.started = 0;
            self.crossed.clear();
        }
        while self.segments.get(self.started).is_some_and(|next| next.ends[0].y < y) {
            self.crossed.push(self.started);
            self.started += 1;
        }
        self.crossed.retain(|&segment| self.segments[segment].ends[1].y >= y);

        let mut winding = self.winding + gain(&self.changes, self.anchor.y, y);
        for &segment in &self.crossed {
            let Some((x, change)) = self.segments[segment].crossing(1, y, 0) else { continue };
            winding -= if x < self.anchor.x { change } else { 0 };
            visit(x, segment, change);
        }
        winding
    }
}

/// A part of a line that crosses no sheet.
pub struct Stretch {
    pub ends: [f64; 2],
    /// Whether it is in the first solid.
    pub is_inside: bool,
    /// Whether it is in any of the others.
    pub is_covered: bool,
    /// The first of the sheets that it starts on.
    pub sheet: usize,
    /// The sheet and the segment that it ends on, unless it ends at the cell's wall.
    last: Option<[usize; 2]>,
}

impl Stretch {
    pub fn is_in(&self, subset: Subset) -> bool {
        self.is_inside
            && match subset {
                Subset::Whole => true,
                Subset::Visible => !self.is_covered,
                Subset::Hidden => self.is_covered,
            }
    }
}

impl<'a> Section<'a> {
    pub fn new(slicer: &'a Slicer<'a>, z: f64) -> Self {
        let curve = |sheet: &'a PreparedSheet| match sheet {
            PreparedSheet::Flat(faces, over_anchor) => {
                SectionCurve::Straight(Polyline::new(faces, over_anchor, z))
            }
            PreparedSheet::Curved(quadric) => SectionCurve::Round(quadric, quadric.section(z)),
        };
        let curves = slicer.sheets.iter().map(curve).collect();
        Self { slicer, z, curves, crossings: Vec::new(), windings: vec![0; slicer.sheets.len()] }
    }

    pub fn breaks(&self) -> Breaks {
        let most = self.slicer.most_breaks[0];
        let mut breaks = Breaks::default();
        for (index, curve) in self.curves.iter().enumerate() {
            match curve {
                SectionCurve::Straight(Polyline { segments, .. }) => {
                    breaks.add(segments.iter().flat_map(|s| s.ends.map(|end| end.y)), most);
                }
                SectionCurve::Round(quadric, _) => self.add_breaks_of(quadric, &mut breaks),
            }
            for other in &self.curves[..index] {
                match curve.meetings(other, MOST_PAIRS[self.slicer.dimension - 2]) {
                    Some(places) => breaks.add(places, most),
                    None => breaks.is_thinned = true,
                }
            }
        }
        self.slicer.finished(breaks, most)
    }

    fn add_breaks_of(&self, quadric: &Quadric, breaks: &mut Breaks) {
        let on_wall = |x: f64| quadric.crossings(&Vector::new(x, 0.0, self.z), &Vector::y());
        breaks.add([-1.0, 1.0].into_iter().filter_map(on_wall).flatten(), 4);
        let turns = quadric.turns(&(self.z * Vector::z()), &Vector::x(), &Vector::y());
        for turn in turns.into_iter().flatten().filter(|turn| turn.y.abs() < 1.0 + NEAR) {
            breaks.add_turn(turn.y, turn.x.abs() < 1.0);
        }
    }

    /// The intervals of y in which the subset may be.
    pub fn rows(&mut self, subset: Subset) -> Vec<Subinterval> {
        let is_flat = self.slicer.is_flat();
        let mut rows: Vec<Subinterval> = Vec::new();
        // What the subset starts and ends on, in this row and in the one before.
        let [mut bounds, mut before] = [Vec::new(), Vec::new()];
        for row in self.breaks().intervals() {
            std::mem::swap(&mut bounds, &mut before);
            bounds.clear();
            let mut first = None;
            self.line(row.at(0.5), |stretch| {
                if stretch.is_in(subset) != (bounds.len() % 2 == 1) {
                    bounds.push(first);
                }
                first = stretch.last;
            });
            match rows.last_mut() {
                _ if row.has_kinks => rows.push(row),
                _ if bounds.is_empty() => {}
                // Between the same straight sides, the integrand is the same polynomial.
                Some(last) if is_flat && bounds == before => last.ends[1] = row.ends[1],
                _ => rows.push(row),
            }
        }
        rows
    }

    /// Visits the intervals that the subset has on the line at y.
    #[inline]
    pub fn chords(&mut self, y: f64, subset: Subset, mut visit: impl FnMut([f64; 2])) {
        let mut open: Option<[f64; 2]> = None;
        self.line(y, |stretch| {
            if stretch.is_in(subset) {
                open.get_or_insert(stretch.ends)[1] = stretch.ends[1];
            } else if let Some(chord) = open.take() {
                visit(chord);
            }
        });
        open.into_iter().for_each(visit);
    }

    /// Visits the stretches of the line at y, in order.
    #[inline]
    pub fn line(&mut self, y: f64, mut visit: impl FnMut(Stretch)) {
        self.find_crossings(y);
        let mut start = (-1.0, WALL);
        for &Crossing { x, sheet, segment, change } in &self.crossings {
            let x = x.clamp(-1.0, 1.0);
            if x - start.0 > TINY {
                let holds = |solid: &std::ops::Range<usize>| {
                    self.windings[solid.clone()].iter().all(|&winding| winding > 0)
                };
                let is_inside = holds(&self.slicer.solids[0]);
                let is_covered = self.slicer.solids[1..].iter().any(holds);
                let last = (x < 1.0).then_some([sheet, segment]);
                visit(Stretch { ends: [start.0, x], is_inside, is_covered, sheet: start.1, last });
                start = (x, usize::MAX);
            }
            start.1 = start.1.min(sheet + 1);
            self.windings[sheet] += change;
        }
    }

    /// Sets the winding numbers to those before the first crossing. The last crossing is the wall.
    fn find_crossings(&mut self, y: f64) {
        self.crossings.clear();
        for (sheet, (curve, start)) in self.curves.iter_mut().zip(&mut self.windings).enumerate() {
            match curve {
                SectionCurve::Straight(polyline) => {
                    *start = polyline.cross(y, |x, segment, change| {
                        self.crossings.push(Crossing { x, sheet, segment, change })
                    });
                }
                SectionCurve::Round(_, conic) => {
                    *start = 0;
                    if let Some([low, high]) = conic.chord(y) {
                        let crossing = |(x, change)| Crossing { x, sheet, segment: 0, change };
                        self.crossings.extend([(low, 1), (high, -1)].map(crossing));
                    }
                }
            }
        }
        self.crossings.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
        self.crossings.push(Crossing { x: 1.0, sheet: 0, segment: 0, change: 0 });
    }
}

impl SectionCurve<'_> {
    /// The y at which it meets another. `None` if they have more than so many pairs of segments.
    fn meetings(&self, other: &Self, most_pairs: usize) -> Option<Vec<f64>> {
        match (self, other) {
            (Self::Straight(a), Self::Straight(b)) => {
                let [a, b] = [&a.segments, &b.segments];
                let places = a.iter().flat_map(|a| b.iter().filter_map(|b| a.meeting(b)));
                (a.len() * b.len() <= most_pairs).then(|| places.collect())
            }
            (Self::Straight(polyline), Self::Round(quadric, _))
            | (Self::Round(quadric, _), Self::Straight(polyline)) => {
                let points = polyline.segments.iter().flat_map(|s| quadric.points_on(s.ends));
                Some(points.map(|point| point.y).collect())
            }
            (Self::Round(_, a), Self::Round(_, b)) => Some(a.meetings(b)),
        }
    }
}
