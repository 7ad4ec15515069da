//! Panels in a lettered grid, with the legends and colour bars that they share.

use super::DrawError;
use super::axis::{ColourBar, RingLabels};
use super::label::{LINE_HEIGHT, Label};
use super::legend::{Legend, LegendEntry, LegendText};
use super::page::{Anchor, Canvas, Margins, Rectangle};
use super::plot::Plot;

/// A legend with more entries than this crowds its panel, if each entry has a remark too.
const FEW_ENTRIES: usize = 4;
/// A legend inside a frame keeps this far from the curves.
const CLEARANCE: f64 = 3.0;
/// The length of a shared colour bar, in widths of a frame.
const SHARED_BAR: f64 = 1.8;
/// A taller picture is narrowed, so that its row is not stretched.
const TALLEST: f64 = 1.2;

/// A note's font, relative to the figure's, and the most lines that it takes.
const NOTE_FONT: f64 = 0.82;
const NOTE_LINES: usize = 12;

/// A whole figure.
pub struct FigureSheet {
    /// For screen readers and file browsers.
    pub description: String,
    /// Under everything else.
    pub note: Label,
    pub width: f64,
    pub font: f64,
    pub columns: usize,
    /// Each with its title.
    pub panels: Vec<(Label, Box<dyn Plot>)>,
}

/// A panel whose place across the page is fixed.
struct PlacedPanel<'a> {
    plot: &'a dyn Plot,
    title: Vec<Label>,
    legend: LegendText,
    margins: Margins,
    /// At the top of the page, until its row is placed.
    frame: Rectangle,
    /// The left and right edges of all that it may draw on.
    span: [f64; 2],
}

impl PlacedPanel<'_> {
    /// Where something this wide starts: centred on the frame, as far as the span allows.
    fn centred(&self, width: f64) -> f64 {
        (self.frame.at(0.5, 0.0)[0] - width / 2.0).min(self.span[1] - width).max(self.span[0])
    }

    fn bottom(&self) -> f64 {
        self.frame.bottom() + self.margins.bottom
    }

    /// Its legend, and a corner of the frame where that hides nothing.
    fn inner_legend(&self, font: f64) -> Option<(Legend, Rectangle)> {
        let is_clear = |area: &Rectangle| self.plot.is_clear(self.frame, area.grown(CLEARANCE));
        [1, 2].into_iter().find_map(|columns| {
            let legend = self.legend.arranged(font, f64::INFINITY, columns);
            let area = legend.corners(self.frame).into_iter().find(is_clear)?;
            Some((legend, area))
        })
    }
}

/// Legends go below their plots, unless all have room inside.
fn legends_fit_inside(panels: &[PlacedPanel], font: f64) -> bool {
    panels.iter().all(|panel| panel.legend.is_empty() || panel.inner_legend(font).is_some())
}

impl FigureSheet {
    pub fn to_svg(&self) -> Result<String, DrawError> {
        let font = self.font;
        let mut panels = self.placed_panels();
        let shared = self.shared_legend().filter(|_| !legends_fit_inside(&panels, font));
        for panel in panels.iter_mut().filter(|_| shared.is_some()) {
            panel.legend = LegendText::remarks(&panel.plot.legend());
        }
        let inside = legends_fit_inside(&panels, font);

        let canvas = Canvas::default();
        let mut top = 0.3 * font;
        for (index, row) in panels.chunks_mut(self.columns).enumerate() {
            let mut bottom = self.draw_row(&canvas, row, top, inside)?;
            if !self.next_row_has_colour_bar(index) {
                bottom = bottom.max(self.draw_colour_bars(&canvas, row)?);
            }
            top = bottom + 0.9 * font;
        }
        let rings = panels.iter().filter_map(|panel| panel.plot.ring_labels(panel.frame, font));
        RingLabels::draw_all(&canvas, &rings.collect::<Vec<_>>())?;
        let mut height = top - 0.5 * font;
        if let Some(shared) = shared {
            let legend = shared.arranged(font, self.width - font, 8);
            legend.draw(&canvas, [(self.width - legend.width()) / 2.0, height])?;
            height += legend.height() + 0.2 * font;
        }
        let small = NOTE_FONT * font;
        for line in self.note.wrap(small, self.width - font, NOTE_LINES) {
            canvas.text(
                &line,
                [0.5 * font, height + 0.5 * LINE_HEIGHT * small],
                Anchor::Start,
                small,
            );
            height += LINE_HEIGHT * small;
        }
        Ok(canvas.to_svg(&self.description, self.width, height))
    }

    /// Every frame gets the same margins, so that frames line up and have one size.
    fn placed_panels(&self) -> Vec<PlacedPanel<'_>> {
        let font = self.font;
        let margins: Vec<_> = self.panels.iter().map(|(_, plot)| plot.margins(font)).collect();
        let left = margins.iter().map(|margins| margins.left).fold(0.0, f64::max);
        let right = margins.iter().map(|margins| margins.right).fold(0.0, f64::max);
        let pitch = self.width / self.columns as f64;
        let padding = 0.35 * font;
        let room = (pitch - 2.0 * padding - left - right).max(font);

        let mut panels = Vec::new();
        for (index, ((title, plot), &margins)) in self.panels.iter().zip(&margins).enumerate() {
            let start = pitch * (index % self.columns) as f64 + padding;
            let width = room * (TALLEST / plot.aspect()).min(1.0);
            let left = start + left + (room - width) / 2.0;
            let letter = if self.panels.len() > 1 { letter(index) } else { String::new() };
            let title = Label::join([Label::plain(&letter), title.clone()], " ");
            panels.push(PlacedPanel {
                plot: plot.as_ref(),
                title: title.wrap(font, pitch - 2.0 * padding, 3),
                legend: LegendText::in_full(&plot.legend()),
                margins,
                frame: Rectangle { left, top: 0.0, width, height: width * plot.aspect() },
                span: [start, start + pitch - 2.0 * padding],
            });
        }
        panels
    }

    /// One legend for all the panels, if their curves have the same names and styles. Remarks
    /// differ from panel to panel, so they stay there.
    fn shared_legend(&self) -> Option<LegendText> {
        let legends: Vec<_> = self.panels.iter().map(|(_, plot)| plot.legend()).collect();
        let unremarked = |entry: &LegendEntry| LegendEntry { remark: None, ..entry.clone() };
        let longest: Vec<_> =
            legends.iter().max_by_key(|legend| legend.len())?.iter().map(unremarked).collect();
        let is_covered = |legend: &Vec<LegendEntry>| {
            let is_listed = |entry: &LegendEntry| longest.contains(&unremarked(entry));
            !legend.is_empty() && legend.iter().all(|e| !e.label.is_empty() && is_listed(e))
        };
        let has_remarks = legends.iter().flatten().any(|entry| entry.remark.is_some());
        let saves_room = legends.len() > 1 && (!has_remarks || longest.len() > FEW_ENTRIES);
        (saves_room && legends.iter().all(is_covered)).then(|| LegendText::in_full(&longest))
    }

    /// Draws the titles, plots and legends below `top`, and returns how far down they reach.
    fn draw_row(
        &self,
        canvas: &Canvas,
        row: &mut [PlacedPanel],
        top: f64,
        legends_inside: bool,
    ) -> Result<f64, DrawError> {
        let font = self.font;
        let title_lines = row.iter().map(|panel| panel.title.len()).max().unwrap_or(0);
        let margin = row.iter().map(|panel| panel.margins.top).fold(0.0, f64::max);
        let frame_top = top + (title_lines as f64 * LINE_HEIGHT + 0.2) * font + margin;
        let mut bottom = frame_top;
        for panel in row {
            for (index, line) in panel.title.iter().enumerate() {
                let width = line.width(font);
                let y = top + (index as f64 + 0.5) * LINE_HEIGHT * font;
                canvas.text(line, [panel.centred(width) + width / 2.0, y], Anchor::Middle, font);
            }
            panel.frame.top = frame_top;
            panel.plot.draw(canvas, panel.frame, font)?;
            bottom = bottom.max(panel.bottom());
            if panel.legend.is_empty() {
                continue;
            }
            if legends_inside && let Some((legend, area)) = panel.inner_legend(font) {
                legend.draw_boxed(canvas, area)?;
            } else {
                let legend = panel.legend.arranged(font, panel.span[1] - panel.span[0], 4);
                legend.draw(canvas, [panel.centred(legend.width()), panel.bottom()])?;
                bottom = bottom.max(panel.bottom() + legend.height());
            }
        }
        Ok(bottom)
    }

    /// Whether one colour bar serves every panel of this row and the next.
    fn next_row_has_colour_bar(&self, row: usize) -> bool {
        let both = self.panels.iter().skip(row * self.columns).take(2 * self.columns);
        let bars: Vec<_> = both.map(|(_, plot)| plot.colour_bar()).collect();
        bars.len() > self.columns && bars.iter().all(|&bar| bar == bars[0])
    }

    /// Draws one bar under each run of panels that have the same, and returns how far down they reach.
    fn draw_colour_bars(&self, canvas: &Canvas, row: &[PlacedPanel]) -> Result<f64, DrawError> {
        let mut bottom = 0.0f64;
        for run in row.chunk_by(|a, b| a.plot.colour_bar() == b.plot.colour_bar()) {
            let first = &run[0];
            let last = &run[run.len() - 1];
            let Some(bar) = first.plot.colour_bar() else { continue };
            let top = run.iter().map(PlacedPanel::bottom).fold(0.0, f64::max);
            let spare = last.frame.right() - first.frame.left - SHARED_BAR * first.frame.width;
            let inset = spare.max(0.0) / 2.0;
            let ends = [first.frame.left + inset, last.frame.right() - inset];
            bar.draw(canvas, top, ends, [first.span[0], last.span[1]], self.font)?;
            bottom = bottom.max(top + ColourBar::HEIGHT * self.font);
        }
        Ok(bottom)
    }
}

/// "(a)" to "(z)", then "(aa)", "(ab)" and so on.
fn letter(index: usize) -> String {
    let digit = |n: usize| char::from(b'a' + (n % 26) as u8);
    match index / 26 {
        0 => format!("({})", digit(index)),
        round => format!("({}{})", digit(round - 1), digit(index)),
    }
}
