//! Curves on rectangular axes.

use rustc_hash::FxHashSet;

use super::curve::{Curve, tell_apart};
use super::guide::Guide;
use super::panel::Plot;
use crate::experiment::figure::LineStyle;
use crate::report::draw::DrawError;
use crate::report::draw::axis::{Axes, Axis};
use crate::report::draw::page::{Canvas, Margins, Rectangle, position};
use crate::report::draw::style::Pen;

/// Beyond this, markers would hide their line.
const MOST_MARKERS: usize = 40;
/// Among more points than this, only curves without a line keep their markers, and of those in a
/// square this many points wide only one is drawn.
const CROWD: usize = 2000;
const CROWDED_SQUARE: f64 = 3.0;
/// An error bar that is shorter than this many points would hide behind its marker.
const SHORTEST_BAR: f64 = 5.0;
const BAR_CAP: f64 = 1.5;
/// A fitted power law lies behind the curves, this many points wide, with this share of its colour.
const BAND_WIDTH: f64 = 3.5;
const BAND_TINT: f64 = 0.3;
/// Across and up.
const MOST_TICKS: [usize; 2] = [6, 7];

pub struct CartesianPlot {
    axes: Axes,
    curves: Vec<Curve>,
    aspect: f64,
    is_crowded: bool,
}

impl CartesianPlot {
    /// Leaves out the points that an axis cannot show, and power laws unless both are logarithmic.
    pub fn new(x: &Axis, y: &Axis, mut curves: Vec<Curve>, guides: &[Guide], aspect: f64) -> Self {
        let can_show = |point: &[f64; 2]| x.can_show(point[0]) && y.can_show(point[1]);
        curves.iter_mut().for_each(|curve| curve.points.retain(can_show));
        curves.iter_mut().for_each(|curve| {
            curve.fitted = curve.fitted.filter(|_| x.logarithmic && y.logarithmic)
        });
        let is_crowded = curves.iter().map(|curve| curve.points.len()).sum::<usize>() > CROWD;
        let most_markers = if is_crowded { 1 } else { MOST_MARKERS };
        for Curve { style, points, .. } in &mut curves {
            if points.len() > most_markers && style.pen.line != LineStyle::Hidden {
                style.marker = None;
            }
        }
        tell_apart(&mut curves);
        for (index, guide) in guides.iter().enumerate().filter(|_| x.logarithmic && y.logarithmic) {
            let line = guide.curve(&curves, index);
            curves.extend(line.filter(|line| line.points.iter().all(can_show)));
        }
        let values = |axis: usize| -> Vec<_> {
            curves.iter().flat_map(|curve| &curve.points).map(|point| point[axis]).collect()
        };
        let axes =
            Axes { x: x.fit(&values(0), MOST_TICKS[0]), y: y.fit(&values(1), MOST_TICKS[1]) };
        Self { axes, curves, aspect, is_crowded }
    }

    /// How far along each axis a point lies.
    fn fractions(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.axes.x.fraction(x), self.axes.y.fraction(y)]
    }

    /// They end at the frame, and a long curve has no more of them than it could have markers.
    fn draw_bars(&self, canvas: &Canvas, frame: Rectangle, curve: &Curve) -> Result<(), DrawError> {
        let pen =
            Pen { line: LineStyle::Solid, width: curve.style.pen.width / 2.0, ..curve.style.pen };
        let step = curve.bars.len().div_ceil(MOST_MARKERS).max(1);
        for &[x, y, error] in curve.bars.iter().step_by(step) {
            let [across, up] = self.fractions([x, y]);
            // Below 0, a logarithmic axis has no place.
            let ends = [y - error, y + error].map(|end| self.axes.y.fraction(end).max(-1.0));
            let [low, high] = ends.map(|end| frame.at(across, end.clamp(0.0, 1.0)));
            if !Rectangle::UNIT.grown(1e-4).contains([across, up])
                || (high[1] - low[1]).abs() < SHORTEST_BAR
            {
                continue;
            }
            canvas.line(&[low, high], pen)?;
            for ([x, y], _) in
                [low, high].into_iter().zip(ends).filter(|(_, end)| (0.0..=1.0).contains(end))
            {
                canvas.line(&[[x - BAR_CAP, y], [x + BAR_CAP, y]], pen)?;
            }
        }
        Ok(())
    }

    /// The pieces of a curve that lie within the axes' ranges. plotters does not clip lines.
    fn clipped(&self, points: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
        let fractions: Vec<_> = points.iter().map(|&point| self.fractions(point)).collect();
        if fractions.iter().all(|&point| Rectangle::UNIT.contains(point)) {
            return vec![points.to_vec()];
        }
        let values = |[x, y]: [f64; 2]| [self.axes.x.value(x), self.axes.y.value(y)];
        let segments =
            fractions.windows(2).filter_map(|pair| Rectangle::UNIT.clip(pair[0], pair[1]));
        let mut pieces: Vec<Vec<[f64; 2]>> = Vec::new();
        for [from, to] in segments.map(|segment| segment.map(values)) {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                Some(_) | None => pieces.push(vec![from, to]),
            }
        }
        pieces
    }
}

impl Plot for CartesianPlot {
    fn margins(&self, font: f64) -> Margins {
        self.axes.margins(font)
    }

    fn aspect(&self) -> f64 {
        self.aspect
    }

    fn draw(&self, canvas: &Canvas, frame: Rectangle, font: f64) -> Result<(), DrawError> {
        let chart = self.axes.draw(canvas, frame, font, true)?;
        let on_page = |points: &[[f64; 2]]| -> Vec<_> {
            points.iter().map(|&[x, y]| position(chart.backend_coord(&(x, y)))).collect()
        };
        let mut marked_squares = FxHashSet::default();
        let mut is_marked = |point: &[f64; 2]| {
            let [x, y] = self.fractions(*point);
            let square = frame.at(x, y).map(|length| (length / CROWDED_SQUARE) as i64);
            Rectangle::UNIT.grown(1e-4).contains([x, y])
                && (!self.is_crowded || marked_squares.insert(square))
        };
        for curve in &self.curves {
            let pale = |level: u8| 255 - (BAND_TINT * f64::from(255 - level)) as u8;
            let pen = Pen::solid(curve.style.pen.colour.map(pale), BAND_WIDTH);
            for piece in curve.fitted.iter().flat_map(|ends| self.clipped(ends)) {
                canvas.line(&on_page(&piece), pen)?;
            }
        }
        for curve in &self.curves {
            self.draw_bars(canvas, frame, curve)?;
            for piece in self.clipped(&curve.points) {
                canvas.line(&on_page(&piece), curve.style.pen)?;
            }
            if let Some(marker) = curve.style.marker {
                let points: Vec<_> = curve.points.iter().copied().filter(&mut is_marked).collect();
                canvas.markers(&on_page(&points), marker, curve.style.pen.colour)?;
            }
        }
        Ok(())
    }

    fn curves(&self) -> &[Curve] {
        &self.curves
    }

    fn is_clear(&self, frame: Rectangle, area: Rectangle) -> bool {
        self.curves.iter().all(|curve| {
            let fractions = curve.points.iter().map(|&point| self.fractions(point));
            !area.meets(&fractions.map(|[x, y]| frame.at(x, y)).collect::<Vec<_>>())
        })
    }
}
