//! Curves on polar axes. plotters has no such axes, so their rings and spokes are drawn as lines.

use std::f64::consts::TAU;

use super::curve::{Curve, tell_apart};
use super::panel::Plot;
use crate::report::draw::DrawError;
use crate::report::draw::axis::{Axis, Scale, TICK_FONT};
use crate::report::draw::label::Label;
use crate::report::draw::page::{Anchor, Canvas, Margins, Position, Rectangle};
use crate::report::draw::style::{Pen, WHITE};

const MOST_RINGS: usize = 5;
/// The degrees between two spokes, and between two corners of a ring.
const SPOKE_STEP: usize = 30;
const RING_STEP: usize = 3;
/// The directions in which the rings' labels may lie, in degrees. Those between spokes come first,
/// and the steepest of them, since rings lie too close for labels side by side.
const LABEL_DIRECTIONS: [f64; 12] =
    [75.0, 105.0, 285.0, 255.0, 45.0, 135.0, 315.0, 225.0, 15.0, 165.0, 345.0, 195.0];
/// A label keeps this far from the middle of a curve's line, and would rather keep further.
const CLEARANCE: f64 = 0.9;
const AMPLE_CLEARANCE: f64 = 3.0;

/// The position at this fraction of the way from the centre to the rim.
fn at(frame: Rectangle, angle: f64, fraction: f64) -> Position {
    frame.at(0.5 + 0.5 * fraction * angle.cos(), 0.5 + 0.5 * fraction * angle.sin())
}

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
        let position = |&[angle, radius]: &[f64; 2]| at(frame, angle, self.radius.fraction(radius));
        self.curves.iter().map(|curve| curve.points.iter().map(position).collect()).collect()
    }

    /// The area of each ring's label, and whether it is clear of the curves. The labels line up in
    /// the direction where most are clear, and the others slide along their rings until they are.
    fn label_areas(&self, frame: Rectangle, size: f64) -> Vec<(Rectangle, bool)> {
        let lines = self.lines(frame);
        let rings = self.rings(frame, size);
        let area = |(fraction, label): &(f64, Label), degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let width = label.width(size);
            // A label on the rim would be struck through by it.
            let reach = (width * cos).abs() + (size * sin).abs() + 2.0 * CLEARANCE;
            let fraction = fraction.min(1.0 - reach / frame.width);
            Rectangle::centred(at(frame, degrees.to_radians(), fraction), width, size)
        };
        let clears =
            |area: &Rectangle, by: f64| !lines.iter().any(|line| area.grown(by).meets(line));
        let blocked = |degrees: &f64| {
            [CLEARANCE, AMPLE_CLEARANCE]
                .map(|by| rings.iter().filter(|ring| !clears(&area(ring, *degrees), by)).count())
        };
        let direction = LABEL_DIRECTIONS.into_iter().min_by_key(blocked).unwrap_or_default();

        let mut placed: Vec<(Rectangle, bool)> = Vec::new();
        for ring in &rings {
            let slides = (0..=180).step_by(RING_STEP).flat_map(|slide| [slide, -slide]);
            let free = slides.map(|slide| area(ring, direction + f64::from(slide))).find(|area| {
                placed.iter().all(|(other, _)| !other.overlaps(area)) && clears(area, CLEARANCE)
            });
            placed.push((free.unwrap_or(area(ring, direction)), free.is_some()));
        }
        placed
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
            let [x, y] = at(frame, angle, 1.0);
            canvas.line(&[at(frame, angle, 0.0), [x, y]], Pen::GRID)?;
            let label = Label::plain(&format!("{degrees}°"));
            let across = (label.width(size) / 2.0 + 0.4 * size) * angle.cos();
            canvas.text(&label, [x + across, y - 0.95 * size * angle.sin()], Anchor::Middle, size);
        }
        let circle = |fraction: f64| -> Vec<Position> {
            let angles = (0..360).step_by(RING_STEP).map(|degrees| f64::from(degrees).to_radians());
            angles.map(|angle| at(frame, angle, fraction)).collect()
        };
        let ring_size = 0.9 * size;
        let rings = self.rings(frame, ring_size);
        rings.iter().try_for_each(|ring| canvas.ring(&circle(ring.0), Pen::GRID))?;
        canvas.ring(&circle(1.0), Pen::FRAME)?;

        for (line, curve) in self.lines(frame).iter().zip(&self.curves) {
            canvas.line(line, curve.style.pen)?;
        }

        for ((_, label), (area, is_clear)) in rings.iter().zip(self.label_areas(frame, ring_size)) {
            if !is_clear {
                canvas.fill(&area.corners(), WHITE)?;
            }
            canvas.text(label, area.at(0.5, 0.5), Anchor::Middle, ring_size);
        }
        let name = self.radius.label.shortened(font, frame.width + 3.0 * font);
        let [x, bottom] = frame.at(0.5, 0.0);
        canvas.text(&name, [x, bottom + 2.3 * font], Anchor::Middle, font);
        Ok(())
    }

    fn curves(&self) -> &[Curve] {
        &self.curves
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::draw::style::Style;

    #[test]
    fn labels_of_rings_keep_off_the_curves_wherever_there_is_a_gap() {
        let frame = Rectangle { left: 0.0, top: 0.0, width: 130.0, height: 130.0 };
        for petals in 1..8 {
            let point = |degrees: i32| {
                let angle = f64::from(degrees).to_radians();
                [angle, 1.2 + (f64::from(petals) * angle + 1.0).sin()]
            };
            let points = (0..360).map(point).collect();
            let curve = Curve::new(Label::default(), Style::guide(0), points);
            let plot = PolarPlot::new(&Axis::default(), vec![curve]);
            let areas = plot.label_areas(frame, 6.3);
            assert_eq!(areas.len(), 4);
            for (area, is_clear) in areas {
                // Six petals leave the innermost ring no gap, so its label gets a white ground.
                assert!(is_clear || petals >= 6);
                assert!(!is_clear || !area.meets(&plot.lines(frame)[0]), "{petals}");
            }
        }
    }
}
