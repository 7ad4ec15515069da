//! A frame with two axes, which plotters draws.

use plotters::chart::{ChartBuilder, ChartContext};
use plotters::coord::cartesian::Cartesian2d;
use plotters::style::{FontDesc, FontFamily, FontStyle};

use super::scale::{Ruler, Scale};
use super::ticks::Tick;
use crate::report::draw::DrawError;
use crate::report::draw::label::Label;
use crate::report::draw::page::{Canvas, Margins, Rectangle, SvgPage, shape_style, units};
use crate::report::draw::style::Pen;

/// The lengths of a labelled tick and of a minor one. plotters sets a label two lengths away.
const TICK: f64 = 2.5;
const MINOR_TICK: f64 = 1.4;
/// The size of a tick's label, relative to the figure's font.
pub const TICK_FONT: f64 = 0.88;

/// A horizontal and a vertical scale.
pub struct Axes {
    pub x: Scale,
    pub y: Scale,
}

type Frame = ChartContext<'static, SvgPage, Cartesian2d<Ruler, Ruler>>;

impl Axes {
    pub fn margins(&self, font: f64) -> Margins {
        let width = |tick: &Tick| tick.label.width(TICK_FONT * font);
        let widest = self.y.possible_ticks().map(width).fold(0.0, f64::max);
        // A label near the end of the horizontal axis reaches past it.
        let near_end = self.x.possible_ticks().filter(|tick| self.x.fraction(tick.value) > 0.88);
        Margins {
            left: 2.0 * TICK + widest + 1.45 * font,
            right: near_end.map(width).fold(0.0, f64::max) / 2.0,
            top: 0.2 * font,
            bottom: 2.0 * TICK + 2.55 * font,
        }
    }

    /// Draws the frame, ticks and labels, over a grid if asked. The result maps data to the page.
    pub fn draw(
        &self,
        canvas: &Canvas,
        frame: Rectangle,
        font: f64,
        grid: bool,
    ) -> Result<Frame, DrawError> {
        let size = TICK_FONT * font;
        let x_ticks = self.x.ticks(frame.width, &|label| label.width(size) + 0.4 * font);
        let y_ticks = self.y.ticks(frame.height, &|_| 1.25 * size);
        let values = |ticks: &[Tick]| ticks.iter().map(|tick| tick.value).collect();
        let typeset = |ticks: &[Tick], value: f64| {
            let tick = ticks.iter().find(|tick| tick.value == value);
            tick.map(|tick| tick.label.spans(size)).unwrap_or_default()
        };
        let text_style = |size: f64| FontDesc::new(FontFamily::SansSerif, size, FontStyle::Normal);

        // A long name shrinks a little, and is then cut short.
        let room = [frame.width + 2.0 * font, frame.height + 0.8 * font];
        let shrink = (room[0] / self.x.label.width(font)).min(room[1] / self.y.label.width(font));
        let name_size = font * shrink.clamp(0.75, 1.0);
        let name = |label: &Label, room: f64| label.shortened(name_size, room).spans(name_size);

        let mut chart = self.chart(canvas, frame, font, values(&x_ticks), values(&y_ticks))?;
        let x_label = |value: &f64| typeset(&x_ticks, *value);
        let y_label = |value: &f64| typeset(&y_ticks, *value);
        let mut mesh = chart.configure_mesh();
        if !grid {
            mesh.disable_mesh();
        }
        mesh.bold_line_style(shape_style(Pen::GRID))
            .axis_style(shape_style(Pen::FRAME))
            .set_all_tick_mark_size(units(TICK))
            .label_style(text_style(size))
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .axis_desc_style(text_style(name_size))
            .x_desc(name(&self.x.label, room[0]))
            .y_desc(name(&self.y.label, room[1]))
            .draw()?;

        // plotters has one length of tick, so the minor ones are the ticks of a second chart.
        self.chart(canvas, frame, font, self.x.minor_ticks(), self.y.minor_ticks())?
            .configure_mesh()
            .disable_mesh()
            .axis_style(shape_style(Pen::FRAME))
            .set_all_tick_mark_size(units(MINOR_TICK))
            .x_label_formatter(&|_| String::new())
            .y_label_formatter(&|_| String::new())
            .draw()?;
        canvas.ring(&frame.corners(), Pen::FRAME)?;
        Ok(chart)
    }

    /// A chart whose plotting area is exactly `frame`.
    fn chart(
        &self,
        canvas: &Canvas,
        frame: Rectangle,
        font: f64,
        x_marks: Vec<f64>,
        y_marks: Vec<f64>,
    ) -> Result<Frame, DrawError> {
        let margins = self.margins(font);
        let left = units(margins.left);
        let below = units(margins.bottom - 0.2 * font);
        let area = canvas.area().shrink(
            (units(frame.left) - left, units(frame.top)),
            (left + units(frame.width), units(frame.height) + below),
        );
        let mut builder = ChartBuilder::on(&area);
        builder.y_label_area_size(left).x_label_area_size(below);
        Ok(builder.build_cartesian_2d(self.x.ruler(x_marks), self.y.ruler(y_marks))?)
    }
}
