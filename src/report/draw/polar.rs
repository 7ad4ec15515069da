//! Curves on polar axes.

use std::f64::consts::TAU;

use super::canvas::{Anchor, Canvas, Position, Rectangle};
use super::chart::{entries, thinned};
use super::layout::{Margins, Plot};
use super::scale::{Scale, TICK_FONT};
use super::style::Pen;
use super::{Axis, Curve, Entry, Label};

pub struct Polar {
    radius: Scale,
    /// Says what the radius is.
    note: Label,
    /// Each point is an angle in radians and a radius.
    curves: Vec<Curve>,
}

impl Polar {
    pub fn new(axis: &Axis, mut curves: Vec<Curve>) -> Self {
        for curve in &mut curves {
            curve.points.retain(|point| point[1].is_finite());
            curve.style.marker = None;
        }
        let radii = || curves.iter().flat_map(|curve| &curve.points).map(|point| point[1]);
        let (low, high) = (radii().fold(0.0, f64::min), radii().fold(f64::MIN, f64::max));
        let high = if high > low { high + 0.04 * (high - low) } else { low + 1.0 };
        let radius = Axis::linear(Label::default(), axis.range.unwrap_or([low, high]));
        Self { radius: radius.fit(std::iter::empty(), 5), note: axis.label.clone(), curves }
    }

    fn positions(&self, curve: &Curve, frame: Rectangle) -> Vec<Position> {
        let fraction = |radius: f64| self.radius.fraction(radius).clamp(0.0, 1.0);
        curve.points.iter().map(|point| at(frame, point[0], fraction(point[1]))).collect()
    }

    /// The direction, between two spokes, in which the rings' labels keep clearest of the curves.
    fn clearest_angle(&self, frame: Rectangle) -> f64 {
        let drawn: Vec<_> = self.curves.iter().flat_map(|c| self.positions(c, frame)).collect();
        let clearance = |angle: f64| {
            let labels = self.rings().map(|(fraction, _)| at(frame, angle, fraction));
            let distances = labels.flat_map(|[x, y]| {
                drawn.iter().map(move |point| (point[0] - x).powi(2) + (point[1] - y).powi(2))
            });
            distances.fold(f64::INFINITY, f64::min)
        };
        // Rings lie too close for labels side by side, so the flattest directions are left out.
        let angles = [45.0, 75.0, 105.0, 135.0, 225.0, 255.0, 285.0, 315.0].map(f64::to_radians);
        let rated = angles.map(|angle| (angle, clearance(angle)));
        rated.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0)
    }

    fn rings(&self) -> impl Iterator<Item = (f64, &Label)> {
        let rings = self.radius.ticks.iter().map(|tick| (self.radius.fraction(tick.0), &tick.1));
        rings.filter(|ring| ring.0 > 0.05)
    }
}

fn at(frame: Rectangle, angle: f64, fraction: f64) -> Position {
    frame.at(0.5 + 0.5 * fraction * angle.cos(), 0.5 + 0.5 * fraction * angle.sin())
}

impl Plot for Polar {
    fn margins(&self, font: f64) -> Margins {
        Margins { left: 2.7 * font, right: 1.8 * font, top: 1.3 * font, bottom: 3.1 * font }
    }

    fn aspect(&self) -> f64 {
        1.0
    }

    fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        let size = TICK_FONT * font;
        let circle = |fraction: f64| -> Vec<Position> {
            (0..120).map(|i| at(frame, TAU * f64::from(i) / 120.0, fraction)).collect()
        };
        for degrees in (0..360).step_by(30) {
            let angle = f64::from(degrees).to_radians();
            let [x, y] = at(frame, angle, 1.0);
            canvas.line(&[at(frame, angle, 0.0), [x, y]], Pen::GRID);
            let label = Label::plain(&format!("{degrees}°"));
            let (across, up) = (label.width(size) / 2.0 + 0.4 * size, 0.95 * size);
            let place = [x + across * angle.cos(), y - up * angle.sin()];
            canvas.text(&label, place, Anchor::Middle, size);
        }
        let angle = self.clearest_angle(frame);
        for (fraction, label) in self.rings() {
            canvas.ring(&circle(fraction), Pen::GRID);
            // A label on the rim would be struck through by it.
            let inside = fraction.min(1.0 - 1.9 * size / frame.width);
            canvas.text(label, at(frame, angle, inside), Anchor::Middle, 0.9 * size);
        }
        canvas.ring(&circle(1.0), Pen::FRAME);
        for curve in &self.curves {
            let mut positions = thinned(&self.positions(curve, frame));
            // A phase function in space stops at 180°; anything else goes all the way round.
            if curve.points.last().is_some_and(|point| point[0] > 0.51 * TAU) {
                positions.extend(positions.first().copied());
            }
            canvas.line(&positions, curve.style.pen);
        }
        let note = self.note.shortened(font, frame.width + 3.0 * font);
        canvas.text(
            &note,
            [frame.at(0.5, 0.0)[0], frame.bottom() + 2.3 * font],
            Anchor::Middle,
            font,
        );
    }

    fn legend(&self) -> Vec<Entry> {
        entries(&self.curves)
    }
}
