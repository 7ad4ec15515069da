//! A page of images, shapes and text, which lie in that order from bottom to top.

use std::fmt::Write;

use base64::Engine;
use plotters::element::{PathElement, Polygon};
use plotters::prelude::{Color, IntoDrawingArea, RGBColor, SVGBackend};

use super::label::escape_xml;
use super::style::{Colour, Marker, Pen, WHITE};
use super::{DrawError, Label};
use crate::experiment::figure::Line;

/// plotters draws on whole numbers, so it is given this many to the point.
const UNITS: f64 = 50.0;

/// From the top left corner of the page.
pub type Position = [f64; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The position at these fractions of the way from the bottom left corner.
    pub fn at(&self, x: f64, y: f64) -> Position {
        [self.left + x * self.width, self.bottom() - y * self.height]
    }

    pub fn corners(&self) -> Vec<Position> {
        vec![self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)]
    }

    pub fn grown(&self, by: f64) -> Self {
        let (width, height) = (self.width + 2.0 * by, self.height + 2.0 * by);
        Self { left: self.left - by, top: self.top - by, width, height }
    }

    /// The part of a segment that lies inside, by the method of Liang and Barsky.
    pub fn clip(&self, from: Position, to: Position) -> Option<[Position; 2]> {
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (axis, low, high) in [(0, self.left, self.right()), (1, self.top, self.bottom())] {
            let step = to[axis] - from[axis];
            if step != 0.0 {
                let (a, b) = ((low - from[axis]) / step, (high - from[axis]) / step);
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            } else if !(low..=high).contains(&from[axis]) {
                return None;
            }
        }
        let along = |t: f64| [0, 1].map(|axis| (1.0 - t) * from[axis] + t * to[axis]);
        (enter <= leave).then(|| [along(enter), along(leave)])
    }
}

/// Which part of a text lies at its position. Vertically, that is the middle of a capital.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upright,
}

enum Shape {
    Stroke(Vec<Position>, Colour, f64),
    Fill(Vec<Position>, Colour),
}

#[derive(Default)]
pub struct Canvas {
    images: String,
    shapes: Vec<Shape>,
    texts: String,
}

impl Canvas {
    pub fn image(&mut self, png: &[u8], area: Rectangle) {
        let Rectangle { left, top, width, height } = area;
        let data = base64::engine::general_purpose::STANDARD.encode(png);
        let _ = writeln!(
            self.images,
            r#"<image x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
        );
    }

    pub fn line(&mut self, points: &[Position], pen: Pen) {
        let pieces = match pen.line {
            Line::Solid => vec![points.to_vec()],
            Line::Dashed => dashes(points, 3.6, 2.2),
            Line::Dotted => dashes(points, pen.width, 1.6 * pen.width),
            Line::Hidden => Vec::new(),
        };
        let strokes = pieces.into_iter().map(|piece| Shape::Stroke(piece, pen.colour, pen.width));
        self.shapes.extend(strokes);
    }

    /// The outline of a polygon.
    pub fn ring(&mut self, corners: &[Position], pen: Pen) {
        // Going one side further joins the last corner as neatly as the others.
        let closed: Vec<_> = corners.iter().chain(corners.iter().take(2)).copied().collect();
        self.line(&closed, pen);
    }

    pub fn fill(&mut self, corners: Vec<Position>, colour: Colour) {
        self.shapes.push(Shape::Fill(corners, colour));
    }

    pub fn marker(&mut self, at: Position, marker: Marker, colour: Colour) {
        let outline = marker.outline(at);
        self.fill(outline.clone(), if marker.filled { colour } else { WHITE });
        self.ring(&outline, Pen::solid(colour, 0.6));
    }

    pub fn text(&mut self, label: &Label, [x, y]: Position, anchor: Anchor, size: f64) {
        if label.is_empty() {
            return;
        }
        let baseline = 0.36 * size;
        let level = |side| format!(r#"x="{x:.2}" y="{:.2}" text-anchor="{side}""#, y + baseline);
        let placement = match anchor {
            Anchor::Start => level("start"),
            Anchor::Middle => level("middle"),
            Anchor::End => level("end"),
            Anchor::Upright => format!(
                r#"transform="translate({:.2} {y:.2}) rotate(-90)" text-anchor="middle""#,
                x + baseline
            ),
        };
        let spans = label.spans(size);
        let _ = writeln!(self.texts, r#"<text {placement} font-size="{size:.2}">{spans}</text>"#);
    }

    pub fn to_svg(&self, title: &str, width: f64, height: f64) -> Result<String, DrawError> {
        let Self { images, texts, .. } = self;
        let (title, shapes) = (escape_xml(title), self.shapes_svg(width, height)?);
        let scale = 1.0 / UNITS;
        Ok(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.2}pt" height="{height:.2}pt" viewBox="0 0 {width:.2} {height:.2}">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
{images}<g transform="scale({scale})" stroke-linejoin="round">{shapes}</g>
<g font-family="DejaVu Sans, Verdana, sans-serif" xml:space="preserve">{texts}</g>
</svg>
"#
        ))
    }

    fn shapes_svg(&self, width: f64, height: f64) -> Result<String, DrawError> {
        let whole = |length: f64| (length * UNITS).round() as u32;
        let units = |points: &[Position]| -> Vec<(i32, i32)> {
            points.iter().map(|&[x, y]| (whole(x) as i32, whole(y) as i32)).collect()
        };
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, (whole(width), whole(height)));
        let page = page.into_drawing_area();
        for shape in &self.shapes {
            match *shape {
                Shape::Stroke(ref points, [r, g, b], width) => {
                    let style = RGBColor(r, g, b).stroke_width(whole(width));
                    page.draw(&PathElement::new(units(points), style))
                }
                Shape::Fill(ref points, [r, g, b]) => {
                    page.draw(&Polygon::new(units(points), RGBColor(r, g, b)))
                }
            }
            .map_err(DrawError::new)?;
        }
        page.present().map_err(DrawError::new)?;
        drop(page);
        // Without plotters' own outer element, whose clipping makes a renderer copy the page.
        let inner = svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        Ok(inner.map_or("", |(shapes, _)| shapes).to_owned())
    }
}

/// The dashes of a line, which keep their rhythm round its corners.
fn dashes(points: &[Position], dash: f64, gap: f64) -> Vec<Vec<Position>> {
    let mut pieces = Vec::new();
    let mut piece: Vec<Position> = points.first().copied().into_iter().collect();
    let mut left = dash;
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        while left < length {
            let drawing = !piece.is_empty();
            piece.push([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * left / length));
            if drawing {
                pieces.push(std::mem::take(&mut piece));
            }
            left += if drawing { gap } else { dash };
        }
        left -= length;
        if !piece.is_empty() {
            piece.push(to);
        }
    }
    pieces.extend((piece.len() > 1).then_some(piece));
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dashes_turn_corners() {
        let pieces = dashes(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0]], 2.0, 1.0);
        assert_eq!(pieces[1], [[3.0, 0.0], [4.0, 0.0], [4.0, 1.0]]);
        assert_eq!(pieces.len(), 3);
    }

    #[test]
    fn segments_are_clipped() {
        let square = Rectangle { left: 0.0, top: 0.0, width: 2.0, height: 2.0 };
        assert_eq!(square.clip([-2.0, 1.0], [2.0, 1.0]), Some([[0.0, 1.0], [2.0, 1.0]]));
        assert_eq!(square.clip([-2.0, 3.0], [2.0, 3.0]), None);
    }
}
