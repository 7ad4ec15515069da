//! Stands in for a plot that has nothing to show, and says why.

use super::panel::Plot;
use crate::report::draw::DrawError;
use crate::report::draw::label::{LINE_HEIGHT, Label};
use crate::report::draw::page::{Anchor, Canvas, Margins, Rectangle};
use crate::report::draw::style::Pen;

pub struct Notice(pub String);

impl Plot for Notice {
    fn margins(&self, _: f64) -> Margins {
        Margins::default()
    }

    fn aspect(&self) -> f64 {
        0.75
    }

    fn draw(&self, canvas: &Canvas, frame: Rectangle, font: f64) -> Result<(), DrawError> {
        let lines = Label::plain(&self.0).wrap(font, 0.9 * frame.width, 4);
        let [x, middle] = frame.at(0.5, 0.5);
        for (index, line) in lines.iter().enumerate() {
            let offset = index as f64 - (lines.len() - 1) as f64 / 2.0;
            canvas.text(line, [x, middle + offset * LINE_HEIGHT * font], Anchor::Middle, font);
        }
        canvas.ring(&frame.corners(), Pen::GRID)
    }
}
