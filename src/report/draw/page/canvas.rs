//! A page to draw on, in points, and plotters' elements in our styles.

use std::cell::RefCell;
use std::rc::Rc;

use base64::Engine;
use plotters::coord::Shift;
use plotters::drawing::DrawingArea;
use plotters::element::{DashedPathElement, EmptyElement, PathElement, Polygon};
use plotters::style::{Color, RGBColor, ShapeStyle};

use super::backend::{Anchor, SvgPage, hex, units};
use super::image::Image;
use super::painted::PaintedOutlines;
use super::rectangle::{Position, Rectangle};
use crate::experiment::figure::LineStyle;
use crate::report::draw::DrawError;
use crate::report::draw::label::{Label, escape_xml};
use crate::report::draw::style::{ColourMap, Marker, Pen, Rgb, WHITE};

/// The lengths of a dash and of the gap after it.
const DASHES: [f64; 2] = [3.6, 2.2];
/// The same for dots, in widths of the line.
const DOTS: [f64; 2] = [1.0, 1.6];
/// A gradient of this many steps cannot be told from its colour map.
const GRADIENT_STEPS: u32 = 32;

#[derive(Default)]
pub struct Canvas(Rc<RefCell<SvgPage>>);

impl Canvas {
    /// The whole page, for plotters.
    pub fn area(&self) -> DrawingArea<SvgPage, Shift> {
        DrawingArea::from(&self.0)
    }

    pub fn line(&self, points: &[Position], pen: Pen) -> Result<(), DrawError> {
        let (area, points, style) = (self.area(), in_units(points), shape_style(pen));
        let rhythm = match pen.line {
            LineStyle::Hidden => return Ok(()),
            LineStyle::Solid => return Ok(area.draw(&PathElement::new(points, style))?),
            LineStyle::Dashed => DASHES,
            LineStyle::Dotted => DOTS.map(|widths| widths * pen.width),
        };
        Ok(area.draw(&DashedPathElement::new(points, units(rhythm[0]), units(rhythm[1]), style))?)
    }

    /// The outline of a polygon.
    pub fn ring(&self, corners: &[Position], pen: Pen) -> Result<(), DrawError> {
        // Going one side further joins the last corner as neatly as the others.
        let closed: Vec<_> = corners.iter().chain(corners.iter().take(2)).copied().collect();
        self.line(&closed, pen)
    }

    pub fn fill(&self, corners: &[Position], colour: Rgb) -> Result<(), DrawError> {
        Ok(self.area().draw(&polygon(corners, colour))?)
    }

    pub fn markers(&self, at: &[Position], marker: Marker, colour: Rgb) -> Result<(), DrawError> {
        let (area, outline, hollow) = (self.area(), marker.outline(), marker.hollow());
        for point in in_units(at) {
            area.draw(
                &(EmptyElement::at(point) + polygon(&outline, colour) + polygon(&hollow, WHITE)),
            )?;
        }
        Ok(())
    }

    pub fn text(&self, label: &Label, at: Position, anchor: Anchor, size: f64) {
        self.0.borrow_mut().typeset(&label.spans(size), at, anchor, size);
    }

    pub fn image(&self, image: &Image, area: Rectangle) {
        let data = base64::engine::general_purpose::STANDARD.encode(&image.0);
        self.0.borrow_mut().push(&format!(
            r#"<image {} preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#,
            place(area)
        ));
    }

    /// Fills an area with a colour map, rising from left to right.
    pub fn gradient(&self, map: ColourMap, area: Rectangle) {
        let stop = |step: u32| {
            let offset = f64::from(step) / f64::from(GRADIENT_STEPS);
            format!(r#"<stop offset="{offset}" stop-color="{}"/>"#, hex(map.at(offset)))
        };
        let stops: String = (0..=GRADIENT_STEPS).map(stop).collect();
        let mut page = self.0.borrow_mut();
        let id = page.new_identifier();
        page.push(&format!(r#"<linearGradient id="{id}">{stops}</linearGradient>"#));
        page.push(&format!(r#"<rect {} fill="url(#{id})"/>"#, place(area)));
    }

    /// Their window is stretched over `frame`, and cuts off what lies outside it.
    pub fn outlines(&self, painted: &PaintedOutlines, frame: Rectangle) {
        let mut page = self.0.borrow_mut();
        let id = page.new_identifier();
        let elements = painted.elements(&id, frame);
        // A renderer copies whatever it clips, so most pictures are quicker without.
        if painted.outlines.overflow() {
            page.push(&format!(r#"<clipPath id="{id}"><rect {}/></clipPath>"#, place(frame)));
            page.push(&format!(r#"<g clip-path="url(#{id})">{elements}</g>"#));
        } else {
            page.push(&elements);
        }
    }

    /// Groups the shapes that `draw` makes under a title, which a browser shows on hovering.
    pub fn titled<T>(&self, title: &str, draw: impl FnOnce() -> T) -> T {
        self.0.borrow_mut().push(&format!("<g><title>{}</title>", escape_xml(title)));
        let drawn = draw();
        self.0.borrow_mut().push("</g>");
        drawn
    }

    pub fn to_svg(&self, title: &str, width: f64, height: f64) -> String {
        self.0.borrow().document(title, width, height)
    }
}

/// An area as the attributes of an element.
fn place(area: Rectangle) -> String {
    let [x, y, width, height] = [area.left, area.top, area.width, area.height].map(units);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

fn in_units(points: &[Position]) -> Vec<(i32, i32)> {
    points.iter().map(|&[x, y]| (units(x), units(y))).collect()
}

fn polygon(corners: &[Position], [red, green, blue]: Rgb) -> Polygon<(i32, i32)> {
    Polygon::new(in_units(corners), RGBColor(red, green, blue))
}

pub fn shape_style(pen: Pen) -> ShapeStyle {
    let [red, green, blue] = pen.colour;
    RGBColor(red, green, blue).stroke_width(units(pen.width) as u32)
}
