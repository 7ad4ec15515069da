//! Curves on polar axes. plotters has no such axes, so their rings and spokes are drawn as lines.

use std::f64::consts::TAU;

use super::curve::{Curve, tell_apart};
use super::panel::Plot;
use crate::report::draw::DrawError;
use crate::report::draw::axis::{Axis, RingLabels, Scale, TICK_FONT};
use crate::report::draw::label::Label;
use crate::report::draw::page::{Anchor, Canvas, Margins, Position, Rectangle};
use crate::report::draw::style::Pen;

const MOST_RINGS: usize = 5;
/// The degrees between two spokes, and between two corners of a ring.
const SPOKE_STEP: usize = 30;
const RING_STEP: usize = 3;

/// Of a ring's label, in sizes of the font.
const RING_FONT: f64 = 0.9 * TICK_FONT;

pub struct PolarPlot {
    radius: Scale,
    /// Each point is an angle in radians and a radius.
    curves: Vec<Curve>,
}

impl PolarPlot {
    pub fn new(axis: &Axis, mut curves: Vec<Curve>) -> Self {
        for curve in &mut curves {
            curve.points.retain(|point| point[0].is_finite() && axis.can_show(point[1]));
            curve.style.marker = None;
            // A phase function in space stops at 180°; anything else goes all the way round.
            if curve.points.last().is_some_and(|point| point[0] > 0.51 * TAU) {
                curve.points.push(curve.points[0]);
            }
        }
        tell_apart(&mut curves);
        let radii = || curves.iter().flat_map(|curve| &curve.points).map(|point| point[1]);
        let low = radii().fold(0.0, f64::min);
        let high = radii().fold(low, f64::max);
        let high = if high > low { high + 0.04 * (high - low) } else { low + 1.0 };
        let radius =
            Scale::linear(axis.label.clone(), axis.range.unwrap_or([low, high]), MOST_RINGS);
        for point in curves.iter_mut().flat_map(|curve| &mut curve.points) {
            point[1] = point[1].clamp(radius.value(0.0), radius.value(1.0));
        }
        Self { radius, curves }
    }

    /// Each ring's fraction of the radius, and its label.
    fn rings(&self, frame: Rectangle, size: f64) -> Vec<(f64, Label)> {
        let ticks = self.radius.ticks(frame.width / 2.0, &|_| 1.2 * size).into_iter();
        let rings = ticks.map(|tick| (self.radius.fraction(tick.value), tick.label));
        rings.filter(|ring| ring.0 > 0.05).collect()
    }

    fn lines(&self, frame: Rectangle) -> Vec<Vec<Position>> {
        let position =
            |&[angle, radius]: &[f64; 2]| frame.at_angle(angle, self.radius.fraction(radius));
        self.curves.iter().map(|curve| curve.points.iter().map(position).collect()).collect()
    }
}

impl Plot for PolarPlot {
    fn margins(&self, font: f64) -> Margins {
        Margins { left: 2.7 * font, right: 1.8 * font, top: 1.3 * font, bottom: 3.1 * font }
    }

    fn aspect(&self) -> f64 {
        1.0
    }

    fn draw(&self, canvas: &Canvas, frame: Rectangle, font: f64) -> Result<(), DrawError> {
        let size = TICK_FONT * font;
        for degrees in (0..360).step_by(SPOKE_STEP) {
            let angle = f64::from(degrees).to_radians();
            let [x, y] = frame.at_angle(angle, 1.0);
            canvas.line(&[frame.at_angle(angle, 0.0), [x, y]], Pen::GRID)?;
            let label = Label::plain(&format!("{degrees}°"));
            let across = (label.width(size) / 2.0 + 0.4 * size) * angle.cos();
            canvas.text(&label, [x + across, y - 0.95 * size * angle.sin()], Anchor::Middle, size);
        }
        let circle = |fraction: f64| -> Vec<Position> {
            let angles = (0..360).step_by(RING_STEP).map(|degrees| f64::from(degrees).to_radians());
            angles.map(|angle| frame.at_angle(angle, fraction)).collect()
        };
        let rings = self.rings(frame, RING_FONT * font);
        rings.iter().try_for_each(|ring| canvas.ring(&circle(ring.0), Pen::GRID))?;
        canvas.ring(&circle(1.0), Pen::FRAME)?;

        for (line, curve) in self.lines(frame).iter().zip(&self.curves) {
            canvas.line(line, curve.style.pen)?;
        }

        let name = self.radius.label.shortened(font, frame.width + 3.0 * font);
        let [x, bottom] = frame.at(0.5, 0.0);
        canvas.text(&name, [x, bottom + 2.3 * font], Anchor::Middle, font);
        Ok(())
    }

    fn ring_labels(&self, frame: Rectangle, font: f64) -> Option<RingLabels> {
        let size = RING_FONT * font;
        Some(RingLabels { frame, size, rings: self.rings(frame, size), curves: self.lines(frame) })
    }

    fn curves(&self) -> &[Curve] {
        &self.curves
    }
}
