//! The labels of the rings of polar plots. Those of a whole figure lie at one angle, so that they
//! read as an axis.

use crate::numerics::array::parallel;
use crate::report::draw::DrawError;
use crate::report::draw::label::Label;
use crate::report::draw::page::{Anchor, Canvas, Position, Rectangle};
use crate::report::draw::style::WHITE;

/// The degrees between two angles that are tried.
const STEP: usize = 3;
/// A label keeps this far from the middle of a curve's line.
const CLEARANCE: f64 = 0.9;
/// How far a label may move outwards to clear a curve, in its own heights. It still touches its ring.
const NUDGES: [f64; 5] = [0.0, 0.3, -0.3, 0.6, -0.6];
/// Rings are evenly spaced, so this many labels tell the others.
const FEWEST_LABELS: usize = 2;

/// Those of one plot.
pub struct RingLabels {
    pub frame: Rectangle,
    /// Of their font.
    pub size: f64,
    /// Each ring's fraction of the radius, and its label.
    pub rings: Vec<(f64, Label)>,
    /// What the labels should not cover.
    pub curves: Vec<Vec<Position>>,
}

/// What becomes of a label, from worst to best.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    CoversCurve,
    LeftOut,
    Nudged,
    OnRing,
}

impl RingLabels {
    pub fn draw_all(canvas: &Canvas, plots: &[Self]) -> Result<(), DrawError> {
        let degrees = best_angle(plots);
        for plot in plots {
            for ((_, label), (area, fate)) in plot.rings.iter().zip(plot.places(degrees)) {
                if fate == Fate::CoversCurve {
                    canvas.fill(&area.corners(), WHITE)?;
                }
                if fate != Fate::LeftOut {
                    canvas.text(label, area.at(0.5, 0.5), Anchor::Middle, plot.size);
                }
            }
        }
        Ok(())
    }

    fn places(&self, degrees: usize) -> Vec<(Rectangle, Fate)> {
        let angle = (degrees as f64).to_radians();
        let place = |(fraction, label): &(f64, Label)| {
            let (width, height) = (label.width(self.size), self.size);
            let reach = (width * angle.cos()).abs() + (height * angle.sin()).abs();
            // A label on the rim would be struck through by it.
            let outermost = 1.0 - (reach + 2.0 * CLEARANCE) / self.frame.width;
            let areas = NUDGES.map(|nudge| {
                let fraction = fraction + nudge * height / (self.frame.width / 2.0);
                Rectangle::centred(
                    self.frame.at_angle(angle, fraction.min(outermost)),
                    width,
                    height,
                )
            });
            let is_clear = |area: &Rectangle| {
                !self.curves.iter().any(|curve| area.grown(CLEARANCE).meets(curve))
            };
            match areas.iter().position(is_clear) {
                Some(0) => (areas[0], Fate::OnRing),
                Some(nudge) => (areas[nudge], Fate::Nudged),
                None => (areas[0], Fate::LeftOut),
            }
        };
        let mut places: Vec<_> = self.rings.iter().map(place).collect();
        let shown = places.iter().filter(|place| place.1 != Fate::LeftOut).count();
        let left_out = places.iter_mut().rev().filter(|place| place.1 == Fate::LeftOut);
        for (_, fate) in left_out.take(FEWEST_LABELS.saturating_sub(shown)) {
            *fate = Fate::CoversCurve;
        }
        places
    }
}

/// Labels must not run into each other, and then the fewest should have the worst fates. Of equal
/// angles it takes one near 75°, which is between two spokes and stacks the labels.
fn best_angle(plots: &[RingLabels]) -> usize {
    let faults = parallel::map((0..360).step_by(STEP), |degrees: usize| {
        let (mut collisions, mut fates) = (0, [0; 4]);
        for places in plots.iter().map(|plot| plot.places(degrees)) {
            let collide =
                |two: &&[(Rectangle, Fate)]| two[0].0.grown(CLEARANCE).overlaps(&two[1].0);
            collisions += places.windows(2).filter(collide).count();
            places.iter().for_each(|&(_, fate)| fates[fate as usize] += 1);
        }
        (collisions, fates, degrees.abs_diff(75), degrees)
    });
    faults.into_iter().min().map_or(0, |(.., degrees)| degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A plot whose curve follows its middle ring, but for gaps of 40° around these angles.
    fn with_gaps(gaps: [i32; 2]) -> RingLabels {
        let frame = Rectangle { left: 0.0, top: 0.0, width: 130.0, height: 130.0 };
        let point = |degrees: i32| {
            let is_gap = gaps.iter().any(|gap| (degrees - gap).abs() < 20);
            frame.at_angle(f64::from(degrees).to_radians(), if is_gap { 0.45 } else { 0.6 })
        };
        let rings = [0.3, 0.6, 0.9].map(|ring| (ring, Label::plain(&ring.to_string())));
        RingLabels {
            frame,
            size: 6.3,
            rings: rings.into(),
            curves: vec![(0..=360).map(point).collect()],
        }
    }

    #[test]
    fn a_label_gives_way_to_a_curve_if_others_can_stand_for_it() {
        let mut plot = with_gaps([75, 250]);
        let fates = |plot: &RingLabels| Vec::from_iter(plot.places(0).iter().map(|place| place.1));
        assert!(fates(&plot) == [Fate::OnRing, Fate::LeftOut, Fate::OnRing]);
        plot.rings.pop();
        assert!(fates(&plot) == [Fate::OnRing, Fate::CoversCurve]);
    }

    #[test]
    fn labels_take_the_gap_that_all_the_plots_have() {
        assert!(best_angle(&[with_gaps([75, 250])]).abs_diff(75) < 10);
        assert!(best_angle(&[with_gaps([75, 250]), with_gaps([130, 250])]).abs_diff(250) < 10);
    }
}
