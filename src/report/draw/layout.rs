//! Panels in a lettered grid.

use super::canvas::{Anchor, Canvas, Rectangle};
use super::legend::Legend;
use super::style::Pen;
use super::{DrawError, Entry, Label};

const LINE_HEIGHT: f64 = 1.35;

/// The room that a plot needs around its frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// What a panel shows.
pub trait Plot: Send + Sync {
    fn margins(&self, font: f64) -> Margins;

    /// The frame's height over its width.
    fn aspect(&self) -> f64;

    fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64);

    fn legend(&self) -> Vec<Entry> {
        Vec::new()
    }

    /// Whether a legend over `area` would hide nothing.
    fn is_clear(&self, _frame: Rectangle, _area: Rectangle) -> bool {
        false
    }
}

/// Stands in for a plot that has nothing to show, and says why.
pub struct Notice(pub String);

impl Plot for Notice {
    fn margins(&self, _: f64) -> Margins {
        Margins::default()
    }

    fn aspect(&self) -> f64 {
        0.75
    }

    fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        canvas.ring(&frame.corners(), Pen::GRID);
        let lines = Label::plain(&self.0).wrap(font, 0.9 * frame.width, 4);
        let [x, middle] = frame.at(0.5, 0.5);
        for (i, line) in lines.iter().enumerate() {
            let offset = i as f64 - (lines.len() - 1) as f64 / 2.0;
            canvas.text(line, [x, middle + offset * LINE_HEIGHT * font], Anchor::Middle, font);
        }
    }
}

/// A whole figure.
pub struct Sheet {
    /// For screen readers and file browsers.
    pub description: String,
    pub width: f64,
    pub font: f64,
    pub columns: usize,
    /// Each with its title.
    pub panels: Vec<(Label, Box<dyn Plot>)>,
}

/// A panel whose place across the page is fixed.
struct Cell<'a> {
    plot: &'a dyn Plot,
    title: Vec<Label>,
    margins: Margins,
    /// At the top of the page, until its row is placed.
    frame: Rectangle,
    /// The left and right edges of all that it may draw on.
    span: [f64; 2],
}

impl Cell<'_> {
    /// Where something this wide starts: centred on the frame, as far as the cell allows.
    fn centred(&self, width: f64) -> f64 {
        (self.frame.at(0.5, 0.0)[0] - width / 2.0).min(self.span[1] - width).max(self.span[0])
    }

    fn inner_legend(&self, font: f64) -> Option<(Legend, Rectangle)> {
        let entries = self.plot.legend();
        let legend = Legend::new(&entries, font, f64::INFINITY, 1);
        let mut corners = legend.corners(self.frame).into_iter();
        let clear = |area: &Rectangle| self.plot.is_clear(self.frame, area.grown(3.0));
        let area = if entries.is_empty() { Rectangle::default() } else { corners.find(clear)? };
        Some((legend, area))
    }
}

impl Sheet {
    pub fn to_svg(&self) -> Result<String, DrawError> {
        let font = self.font;
        let mut cells = self.cells();
        // Legends go below their plots, unless all have room inside.
        let inside = cells.iter().all(|cell| cell.inner_legend(font).is_some());
        let mut canvas = Canvas::default();
        let mut top = 0.3 * font;
        for row in cells.chunks_mut(self.columns) {
            let most = |size: &dyn Fn(&Cell) -> f64| row.iter().map(size).fold(0.0, f64::max);
            let titles = most(&|cell| cell.title.len() as f64) * LINE_HEIGHT * font;
            let frame_top = top + titles + 0.2 * font + most(&|cell| cell.margins.top);
            let mut bottom = frame_top;
            for cell in row {
                for (i, line) in cell.title.iter().enumerate() {
                    let width = line.width(font);
                    let y = top + (i as f64 + 0.5) * LINE_HEIGHT * font;
                    canvas.text(line, [cell.centred(width) + width / 2.0, y], Anchor::Middle, font);
                }
                cell.frame.top = frame_top;
                cell.plot.draw(&mut canvas, cell.frame, font);
                let mut end = cell.frame.bottom() + cell.margins.bottom;
                if let Some((legend, area)) = cell.inner_legend(font).filter(|_| inside) {
                    legend.draw_boxed(&mut canvas, area);
                } else {
                    let room = cell.span[1] - cell.span[0];
                    let legend = Legend::new(&cell.plot.legend(), font, room, 4);
                    legend.draw(&mut canvas, [cell.centred(legend.width()), end]);
                    end += legend.height();
                }
                bottom = bottom.max(end);
            }
            top = bottom + 0.9 * font;
        }
        canvas.to_svg(&self.description, self.width, top - 0.5 * font)
    }

    /// Every frame gets the same margins, so that frames line up and have one size.
    fn cells(&self) -> Vec<Cell<'_>> {
        let font = self.font;
        let margins: Vec<_> = self.panels.iter().map(|(_, plot)| plot.margins(font)).collect();
        let most = |side: fn(&Margins) -> f64| margins.iter().map(side).fold(0.0, f64::max);
        let (left, right) = (most(|margins| margins.left), most(|margins| margins.right));
        let (pitch, padding) = (self.width / self.columns as f64, 0.35 * font);
        let room = (pitch - 2.0 * padding - left - right).max(font);

        let mut cells = Vec::new();
        for (index, ((title, plot), &margins)) in self.panels.iter().zip(&margins).enumerate() {
            let start = pitch * (index % self.columns) as f64 + padding;
            // A tall picture is narrowed, so that its row is not stretched.
            let width = room * (1.2 / plot.aspect()).min(1.0);
            let left = start + left + (room - width) / 2.0;
            let frame = Rectangle { left, top: 0.0, width, height: width * plot.aspect() };
            let letter = if self.panels.len() > 1 { letter(index) } else { String::new() };
            let title = Label::join([Label::plain(&letter), title.clone()], " ");
            let title = title.wrap(font, pitch - 2.0 * padding, 3);
            let span = [start, start + pitch - 2.0 * padding];
            cells.push(Cell { plot: plot.as_ref(), title, margins, frame, span });
        }
        cells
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
