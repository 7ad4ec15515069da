//! Curves on rectangular axes.

use std::collections::HashSet;

use super::canvas::{Canvas, Position, Rectangle};
use super::layout::{Margins, Plot};
use super::scale::Axes;
use super::{Axis, Entry, Label, Style};
use crate::experiment::figure::Line;

/// Beyond this, markers would hide their line.
const MOST_MARKERS: usize = 40;

#[derive(Clone, Debug)]
pub struct Curve {
    /// Empty if it needs no entry in the legend.
    pub label: Label,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
}

/// A power law, to draw beside the end of some curves.
#[derive(Clone, Debug)]
pub struct Guide {
    pub label: Label,
    pub slope: f64,
    /// Positions among the chart's curves.
    pub curves: Vec<usize>,
}

impl Guide {
    /// A line a little below the curves, over the part where they have fallen furthest.
    fn curve(&self, curves: &[Curve], index: usize) -> Option<Curve> {
        let points = self.curves.iter().flat_map(|&curve| &curves[curve].points);
        let logarithms: Vec<_> = points.map(|point| point.map(f64::ln)).collect();
        let least = |value: &dyn Fn(&[f64; 2]) -> Option<f64>| {
            logarithms.iter().filter_map(value).reduce(f64::min)
        };
        let (left, right) = (least(&|p| Some(p[0]))?, -least(&|p| Some(-p[0]))?);
        let height = -least(&|p| Some(-p[1]))? - least(&|p| Some(p[1]))?;
        let length = (0.55 * (right - left)).min(height.max(1.0) / self.slope.abs());
        let ends = if self.slope > 0.0 { [left, left + length] } else { [right - length, right] };
        let beside = |x: f64| (ends[0] - 1e-9..=ends[1] + 1e-9).contains(&x);
        let intercept = least(&|&[x, y]| beside(x).then_some(y - self.slope * x))?;
        let intercept = intercept - (0.09 * height).max(0.1);
        let points = ends.map(|x| [x.exp(), (intercept + self.slope * x).exp()]).to_vec();
        let mut style = Style::GUIDE;
        style.pen.colour = [[0, 0, 0], [150, 150, 150], [120, 60, 140]][index % 3];
        (length > 0.0).then(|| Curve { label: self.label.clone(), style, points })
    }
}

pub struct Chart {
    axes: Axes,
    curves: Vec<Curve>,
    aspect: f64,
}

impl Chart {
    /// Leaves out the points that an axis cannot show, and guides unless both are logarithmic.
    pub fn new(x: &Axis, y: &Axis, mut curves: Vec<Curve>, guides: &[Guide], aspect: f64) -> Self {
        for curve in &mut curves {
            curve.points.retain(|point| x.can_show(point[0]) && y.can_show(point[1]));
        }
        let crowded = curves.iter().map(|curve| curve.points.len()).sum::<usize>() > 2000;
        for Curve { style, points, .. } in &mut curves {
            let most = if crowded { 1 } else { MOST_MARKERS };
            if points.len() > most && style.pen.line != Line::Hidden {
                style.marker = None;
            }
        }
        if x.logarithmic && y.logarithmic {
            let lines = guides.iter().enumerate().filter_map(|(i, guide)| guide.curve(&curves, i));
            curves.extend(lines.collect::<Vec<_>>());
        }
        let values = |axis: usize| curves.iter().flat_map(|c| &c.points).map(move |p| p[axis]);
        let axes = Axes { x: x.fit(values(0), 6), y: y.fit(values(1), 7) };
        Self { axes, curves, aspect }
    }

    pub fn is_empty(&self) -> bool {
        self.curves.iter().all(|curve| curve.points.is_empty())
    }

    fn positions(&self, curve: &Curve, frame: Rectangle) -> Vec<Position> {
        let Axes { x, y } = &self.axes;
        curve
            .points
            .iter()
            .map(|point| frame.at(x.fraction(point[0]), y.fraction(point[1])))
            .collect()
    }
}

impl Plot for Chart {
    fn margins(&self, font: f64) -> Margins {
        self.axes.margins(font)
    }

    fn aspect(&self) -> f64 {
        self.aspect
    }

    fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        self.axes.draw_grid(canvas, frame);
        let mut marked = HashSet::new();
        let crowded = self.curves.iter().map(|curve| curve.points.len()).sum::<usize>() > 2000;
        for curve in &self.curves {
            let positions = self.positions(curve, frame);
            for piece in clipped(&thinned(&positions), frame) {
                canvas.line(&piece, curve.style.pen);
            }
            let Some(marker) = curve.style.marker else { continue };
            for &at in positions.iter().filter(|&&at| frame.grown(0.01).clip(at, at).is_some()) {
                // In a crowd, a marker that another would cover only makes the file larger.
                if !crowded || marked.insert(at.map(|x| (x / 3.0) as i64)) {
                    canvas.marker(at, marker, curve.style.pen.colour);
                }
            }
        }
        self.axes.draw(canvas, frame, font);
    }

    fn legend(&self) -> Vec<Entry> {
        entries(&self.curves)
    }

    fn is_clear(&self, frame: Rectangle, area: Rectangle) -> bool {
        self.curves.iter().all(|curve| {
            let positions = self.positions(curve, frame);
            let next = positions.iter().skip(1).chain(positions.last());
            positions.iter().zip(next).all(|(&from, &to)| area.clip(from, to).is_none())
        })
    }
}

pub(super) fn entries(curves: &[Curve]) -> Vec<Entry> {
    let shown = curves.iter().filter(|curve| !curve.label.is_empty() && !curve.points.is_empty());
    shown.map(|curve| Entry { label: curve.label.clone(), style: curve.style }).collect()
}

/// Without the points too close to the one before to be seen.
pub(super) fn thinned(positions: &[Position]) -> Vec<Position> {
    let mut kept = positions.to_vec();
    kept.dedup_by(|next, last| (next[0] - last[0]).hypot(next[1] - last[1]) < 0.15);
    kept
}

/// The pieces of a line that lie in `frame`.
fn clipped(positions: &[Position], frame: Rectangle) -> Vec<Vec<Position>> {
    let mut pieces: Vec<Vec<Position>> = Vec::new();
    for [from, to] in positions.windows(2).filter_map(|pair| frame.clip(pair[0], pair[1])) {
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guide_has_its_slope_and_stays_below_the_data() {
        let points = [0.1, 0.01, 0.001].map(|h| [h, 3.0 * h * h]).to_vec();
        let data = Curve { label: Label::default(), style: Style::GUIDE, points };
        let guide = Guide { label: Label::default(), slope: 2.0, curves: vec![0] };
        let line = guide.curve(&[data], 0).unwrap().points;
        let slope = (line[1][1] / line[0][1]).ln() / (line[1][0] / line[0][0]).ln();
        assert!((slope - 2.0).abs() < 1e-12);
        assert!(line.iter().all(|&[h, error]| error < 3.0 * h * h));
    }
}
