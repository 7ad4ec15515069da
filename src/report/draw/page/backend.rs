//! The SVG backend that plotters draws through. plotters' own places things on whole pixels and
//! sets plain text; this one places them to a fiftieth of a point, and sets mathematics.

use std::convert::Infallible;
use std::fmt::Write;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle};
use plotters_backend::{DrawingBackend, DrawingErrorKind, FontTransform};

use super::rectangle::Position;
use crate::report::draw::label::escape_xml;
use crate::report::draw::style::Rgb;

/// plotters draws on whole numbers, so it is given this many to the point.
const UNITS_PER_POINT: f64 = 50.0;
/// The page's size is not known until all is drawn. This is more than any needs.
const UNBOUNDED: u32 = 1 << 29;
/// A line's point that is closer than this to the one before cannot be seen.
const LEAST_STEP: f64 = 0.15;
/// From the middle of a capital to its baseline, and to the edge of its line, in font sizes.
const BASELINE: f64 = 0.36;
const HALF_LINE: f64 = 0.55;
const END_OF_PATH: &str = "\"/>\n";

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// A length in the units of plotters, and of the page's shapes.
pub fn units(points: f64) -> i32 {
    (points * UNITS_PER_POINT).round() as i32
}

/// The place on the page of a point in [`units`].
pub fn position((x, y): BackendCoord) -> Position {
    [x, y].map(|length| f64::from(length) / UNITS_PER_POINT)
}

/// Such as "#0072b2".
pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Appends to a path's data a line through these points.
pub fn write_line(data: &mut String, points: &[BackendCoord]) {
    let Some((x, y)) = points.first() else { return };
    let _ = write!(data, "M{x} {y}");
    for (index, pair) in points.windows(2).enumerate() {
        let command = if index == 0 { 'l' } else { ' ' };
        let _ = write!(data, "{command}{} {}", pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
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

/// Shapes in the order of their drawing, under all the text.
#[derive(Default)]
pub struct SvgPage {
    shapes: String,
    texts: String,
    /// The start of the last element, if that is a stroked path. Strokes in one style, such as
    /// dashes and ticks, join it.
    open_stroke: Option<String>,
    identifiers: usize,
}

impl SvgPage {
    /// Adds elements, whose lengths are in [`units`].
    pub fn push(&mut self, elements: &str) {
        self.open_stroke = None;
        self.shapes.push_str(elements);
        self.shapes.push('\n');
    }

    /// An `id` that nothing on the page has.
    pub fn new_identifier(&mut self) -> String {
        self.identifiers += 1;
        format!("s{}", self.identifiers)
    }

    /// `spans` is the content of a `text` element, as `Label::spans` gives it.
    pub fn typeset(&mut self, spans: &str, [x, y]: Position, anchor: Anchor, size: f64) {
        if spans.is_empty() {
            return;
        }
        let baseline = BASELINE * size;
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
        let _ = writeln!(self.texts, r#"<text {placement} font-size="{size:.2}">{spans}</text>"#);
    }

    fn stroke(&mut self, mut points: Vec<BackendCoord>, colour: Rgb, width: u32) {
        let end = points.last().copied();
        let least = units(LEAST_STEP);
        points.dedup_by(|next, last| (next.0 - last.0).abs().max((next.1 - last.1).abs()) < least);
        points.extend(end.filter(|end| points.last() != Some(end)));
        if points.len() < 2 {
            return;
        }
        let start = format!(r#"<path stroke="{}" stroke-width="{width}" d=""#, hex(colour));
        if self.open_stroke.as_ref() == Some(&start) {
            self.shapes.truncate(self.shapes.len() - END_OF_PATH.len());
        } else {
            self.shapes.push_str(&start);
        }
        write_line(&mut self.shapes, &points);
        self.shapes.push_str(END_OF_PATH);
        self.open_stroke = Some(start);
    }

    fn fill(&mut self, corners: &[BackendCoord], colour: Rgb) {
        let mut data = String::new();
        write_line(&mut data, corners);
        if !data.is_empty() {
            self.push(&format!(r#"<path fill="{}" d="{data}z"/>"#, hex(colour)));
        }
    }

    pub fn document(&self, title: &str, width: f64, height: f64) -> String {
        let Self { shapes, texts, .. } = self;
        let title = escape_xml(title);
        let scale = UNITS_PER_POINT.recip();
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.2}pt" height="{height:.2}pt" viewBox="0 0 {width:.2} {height:.2}">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
<g transform="scale({scale})" fill="none" stroke-linejoin="round">
{shapes}</g>
<g font-family="DejaVu Sans, Verdana, sans-serif" xml:space="preserve">{texts}</g>
</svg>
"#
        )
    }
}

impl DrawingBackend for SvgPage {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (UNBOUNDED, UNBOUNDED)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.fill_polygon([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], &colour)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.stroke(path.into_iter().collect(), style.color().rgb.into(), style.stroke_width());
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.fill(&Vec::from_iter(corners), style.color().rgb.into());
        Ok(())
    }

    /// The text is typeset already, by `Label::spans`.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        spans: &str,
        style: &S,
        at: BackendCoord,
    ) -> Drawn {
        let size = style.size();
        let [x, y] = position(at);
        let drop = match style.anchor().v_pos {
            VPos::Top => HALF_LINE * size,
            VPos::Center => 0.0,
            VPos::Bottom => -HALF_LINE * size,
        };
        let anchor = match style.anchor().h_pos {
            HPos::Left => Anchor::Start,
            HPos::Center => Anchor::Middle,
            HPos::Right => Anchor::End,
        };
        if matches!(style.transform(), FontTransform::Rotate270) {
            self.typeset(spans, [x + drop, y], Anchor::Upright, size);
        } else {
            self.typeset(spans, [x, y + drop], anchor, size);
        }
        Ok(())
    }
}
