//! Outlines as SVG: each shape is defined once, and used wherever it recurs.

use std::fmt::Write;

use super::backend::{hex, units, write_line};
use super::rectangle::Rectangle;
use crate::numerics::geometry::Outlines;
use crate::report::draw::style::{INK, Rgb};

/// A rim of its own colour, this wide, closes the seam that a renderer leaves between two fills.
const SEAM: f64 = 0.25;

/// Outlines, and how they are painted.
pub struct PaintedOutlines {
    pub outlines: Outlines,
    /// One for each of the outlines' copies, or none at all.
    pub fills: Vec<Rgb>,
    /// The width of the line round each, if there is one.
    pub edge: Option<f64>,
}

impl PaintedOutlines {
    /// The elements that draw these over `frame`. Their `id`s start with `prefix`.
    pub(super) fn elements(&self, prefix: &str, frame: Rectangle) -> String {
        let [columns, rows] = self.outlines.size;
        let scaled = |[x, y]: [f64; 2]| {
            (units(x * frame.width / columns as f64), units(y * frame.height / rows as f64))
        };
        let mut svg = "<defs>\n".to_owned();
        for (index, shape) in self.outlines.shapes.iter().enumerate() {
            let _ = write!(svg, r#"<path id="{prefix}-{index}" d=""#);
            for polygon in shape {
                write_line(&mut svg, &Vec::from_iter(polygon.iter().copied().map(scaled)));
                svg.push('z');
            }
            svg.push_str("\"/>\n");
        }
        let [left, top, width] = [frame.left, frame.top, self.edge.unwrap_or(SEAM)].map(units);
        let _ = writeln!(
            svg,
            r#"</defs><g transform="translate({left} {top})" fill-rule="evenodd" stroke="{}" stroke-width="{width}">"#,
            hex(INK)
        );
        for (index, copy) in self.outlines.copies.iter().enumerate() {
            let (x, y) = scaled(copy.shift.into());
            let shown = |entry: &f64| ((entry * 1e5).round() / 1e5 + 0.0).to_string();
            let turn = Vec::from_iter(copy.turn.iter().map(shown)).join(" ");
            let _ = write!(svg, r##"<use xlink:href="#{prefix}-{}""##, copy.shape);
            let _ = write!(svg, r#" transform="matrix({turn} {x} {y})""#);
            if let Some(fill) = self.fills.get(index).copied().map(hex) {
                let _ = write!(svg, r#" fill="{fill}""#);
                if self.edge.is_none() {
                    let _ = write!(svg, r#" stroke="{fill}""#);
                }
            }
            svg.push_str("/>\n");
        }
        svg + "</g>"
    }
}
