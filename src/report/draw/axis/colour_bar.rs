//! The key to a picture's colours. It lies under the picture, where it takes none of its width.

use super::axes::Axes;
use super::scale::Scale;
use crate::report::draw::DrawError;
use crate::report::draw::label::Label;
use crate::report::draw::page::{Anchor, Canvas, Rectangle};
use crate::report::draw::style::ColourMap;

/// In font sizes: the bar's thickness, and the gap above it and beside its label.
const THICKNESS: f64 = 0.65;
const GAP: f64 = 0.6;
const MOST_TICKS: usize = 7;

/// Neighbouring panels with equal bars get one between them.
#[derive(PartialEq)]
pub struct ColourBar {
    pub label: Label,
    pub map: ColourMap,
    pub range: [f64; 2],
}

impl ColourBar {
    /// The height that it takes with its ticks, in font sizes.
    pub const HEIGHT: f64 = 2.8;

    /// Draws it below `top`, between the `ends` that it is offered. It is shortened if its labels
    /// would pass the `limits`.
    pub fn draw(
        &self,
        canvas: &Canvas,
        top: f64,
        ends: [f64; 2],
        limits: [f64; 2],
        font: f64,
    ) -> Result<(), DrawError> {
        let axes =
            Axes { x: Scale::linear(Label::default(), self.range, MOST_TICKS), y: Scale::blank() };
        let label = self.label.shortened(font, (limits[1] - limits[0]) / 2.0);
        let left = ends[0].max(limits[0] + label.width(font) + GAP * font);
        let right = ends[1].min(limits[1] - axes.margins(font).right).max(left + font);
        let top = top + GAP * font;
        let bar = Rectangle { left, top, width: right - left, height: THICKNESS * font };
        canvas.gradient(self.map, bar);
        canvas.text(&label, [left - GAP * font, bar.at(0.0, 0.5)[1]], Anchor::End, font);
        axes.draw(canvas, bar, font, false).map(drop)
    }
}
