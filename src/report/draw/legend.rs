//! The key to a plot's curves or colours.

use super::canvas::{Anchor, Canvas, Position, Rectangle};
use super::style::{GRID, Pen, WHITE};
use super::{Label, Style};

/// Relative to the figure's font.
const FONT: f64 = 0.82;
const MOST_ENTRIES: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub label: Label,
    pub style: Style,
}

/// Entries arranged in columns.
pub struct Legend {
    entries: Vec<Entry>,
    rows: usize,
    column_widths: Vec<f64>,
    font: f64,
}

impl Legend {
    /// With as many columns as fit in `width`, up to `most_columns`.
    pub fn new(entries: &[Entry], figure_font: f64, width: f64, most_columns: usize) -> Self {
        let font = FONT * figure_font;
        let handle = 2.9 * font;
        let shortened = |entry: &Entry| Entry {
            label: entry.label.shortened(font, width - handle),
            style: entry.style,
        };
        let mut shown: Vec<_> = entries.iter().take(MOST_ENTRIES).map(shortened).collect();
        if entries.len() > MOST_ENTRIES {
            let label = Label::plain(&format!("and {} more", entries.len() - MOST_ENTRIES));
            shown.push(Entry { label, style: Style::swatch(WHITE) });
        }
        let widths = |rows: usize| -> Vec<f64> {
            let widest = |column: &[Entry]| {
                column.iter().map(|entry| handle + entry.label.width(font)).fold(0.0, f64::max)
            };
            shown.chunks(rows.max(1)).map(widest).collect()
        };
        let rows = (shown.len().div_ceil(most_columns)..shown.len())
            .find(|&rows| widths(rows).iter().sum::<f64>() <= width)
            .unwrap_or(shown.len());
        Self { column_widths: widths(rows), entries: shown, rows, font }
    }

    pub fn width(&self) -> f64 {
        self.column_widths.iter().sum()
    }

    pub fn height(&self) -> f64 {
        if self.rows == 0 { 0.0 } else { (1.3 * self.rows as f64 + 0.4) * self.font }
    }

    /// The corners of `frame`, in order of preference, as areas that the legend would cover.
    pub fn corners(&self, frame: Rectangle) -> Vec<Rectangle> {
        let (inner, width, height) = (frame.grown(-3.0), self.width(), self.height());
        if width > inner.width || height > inner.height {
            return Vec::new();
        }
        let (right, bottom) = (inner.right() - width, inner.bottom() - height);
        let corners =
            [[right, bottom], [inner.left, inner.top], [right, inner.top], [inner.left, bottom]];
        corners.map(|[left, top]| Rectangle { left, top, width, height }).to_vec()
    }

    pub fn draw_boxed(&self, canvas: &mut Canvas, area: Rectangle) {
        if self.rows > 0 {
            canvas.fill(area.corners(), WHITE);
            canvas.ring(&area.corners(), Pen::solid(GRID, 0.5));
            self.draw(canvas, [area.left, area.top]);
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, [mut left, top]: Position) {
        let font = self.font;
        for (column, width) in self.entries.chunks(self.rows.max(1)).zip(&self.column_widths) {
            for (row, Entry { label, style }) in column.iter().enumerate() {
                let at = |x: f64| [left + x * font, top + (1.3 * row as f64 + 0.85) * font];
                canvas.line(&[at(0.3), at(2.2)], style.pen);
                if let Some(marker) = style.marker {
                    canvas.marker(at(1.25), marker, style.pen.colour);
                }
                canvas.text(label, at(2.5), Anchor::Start, font);
            }
            left += width;
        }
    }
}
