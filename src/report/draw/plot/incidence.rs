//! The mark on a field's picture that shows where the incident wave comes from.

use crate::report::draw::DrawError;
use crate::report::draw::page::{Canvas, Position, Rectangle};
use crate::report::draw::style::{BLACK, Marker, Pen, WHITE};

/// In font sizes: an arrow's distance from the frame, and the radius of a round mark.
const INSET: f64 = 0.45;
const RADIUS: f64 = 0.42;
/// An arrow's length, as a fraction of the frame's longer side.
const LENGTH: f64 = 0.16;
/// The corners of an arrow from (0, 0) to (1, 0).
const ARROW: [[f64; 2]; 7] = [
    [0.0, 0.055],
    [0.62, 0.055],
    [0.62, 0.2],
    [1.0, 0.0],
    [0.62, -0.2],
    [0.62, -0.055],
    [0.0, -0.055],
];

/// In the picture's own coordinates.
#[derive(Clone, Copy)]
pub enum Incidence {
    /// A wave that travels this way: an arrow, at the side where it enters.
    Along([f64; 2]),
    /// A wave that crosses the picture: ⊙ if it comes towards the reader, and ⊗ if not.
    Across { towards_reader: bool },
    /// A point source at these fractions of the width and the height: a dot.
    Source([f64; 2]),
}

impl Incidence {
    /// Every mark is white with a black rim, so that it shows on any colour.
    pub(super) fn draw(
        self,
        canvas: &Canvas,
        frame: Rectangle,
        font: f64,
    ) -> Result<(), DrawError> {
        let pen = Pen::solid(BLACK, 0.07 * font);
        let outlined = |corners: &[Position]| {
            canvas.fill(corners, WHITE)?;
            canvas.ring(corners, pen)
        };
        let disc = |radius: f64| Marker::new(24, 0.0, radius * font);
        let circle = |[x, y]: Position| {
            let corners = disc(RADIUS).outline().into_iter().map(|[dx, dy]| [x + dx, y + dy]);
            outlined(&corners.collect::<Vec<_>>())
        };
        let dotted = |centre: Position| {
            circle(centre)?;
            canvas.markers(&[centre], disc(0.33 * RADIUS), BLACK)
        };
        match self {
            Self::Along(direction) => {
                canvas.titled("incident wave", || outlined(&arrow(frame, direction, font)))
            }
            Self::Across { towards_reader } => {
                let [x, y] = frame.grown(-(INSET + RADIUS) * font).at(0.0, 0.0);
                if towards_reader {
                    return canvas.titled("incident wave, towards the reader", || dotted([x, y]));
                }
                let arm = RADIUS * font / 2f64.sqrt();
                canvas.titled("incident wave, away from the reader", || {
                    circle([x, y])?;
                    canvas.line(&[[x - arm, y - arm], [x + arm, y + arm]], pen)?;
                    canvas.line(&[[x - arm, y + arm], [x + arm, y - arm]], pen)
                })
            }
            Self::Source([x, y]) => canvas.titled("point source", || {
                canvas.markers(&[frame.at(x, y)], disc(0.85 * RADIUS), WHITE)?;
                canvas.markers(&[frame.at(x, y)], disc(0.6 * RADIUS), BLACK)
            }),
        }
    }
}

/// The corners of an arrow that starts near the frame, and points at its centre.
fn arrow(frame: Rectangle, [x, y]: [f64; 2], font: f64) -> [Position; 7] {
    // On the page, y runs downwards.
    let forward = [x, -y].map(|part| part / x.hypot(y));
    let inner = frame.grown(-INSET * font);
    let to_edge = (inner.width / forward[0].abs()).min(inner.height / forward[1].abs()) / 2.0;
    let length = (LENGTH * frame.width.max(frame.height)).min(to_edge);
    let centre = frame.at(0.5, 0.5);
    ARROW.map(|[along, aside]| {
        let along = along * length - to_edge;
        let aside = aside * length;
        [
            centre[0] + along * forward[0] - aside * forward[1],
            centre[1] + along * forward[1] + aside * forward[0],
        ]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_that_travels_up_enters_at_the_bottom() {
        let frame = Rectangle { left: 0.0, top: 0.0, width: 100.0, height: 100.0 };
        let corners = arrow(frame, [0.0, 2.0], 8.0);
        let tail = corners[0];
        let tip = corners[3];
        assert!(tail[1] > 90.0 && tip[1] < tail[1] && tip[0] == 50.0, "{corners:?}");
        assert!(arrow(frame, [3.0, -1.0], 8.0).iter().all(|&c| frame.contains(c) && c[1] < 50.0));
    }
}
