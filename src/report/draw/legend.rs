//! The key to a plot's curves or colours.

use super::DrawError;
use super::label::Label;
use super::page::{Anchor, Canvas, Position, Rectangle};
use super::style::{GRID, Pen, Style, WHITE};

/// Relative to the figure's font.
const FONT: f64 = 0.82;
const MOST_ENTRIES: usize = 24;
/// In the legend's font sizes: the distance between rows, and that between columns.
const ROW: f64 = 1.3;
const GUTTER: f64 = 0.7;
/// The room for a line with its marker, and for a marker alone.
const LONG_HANDLE: f64 = 2.55;
const SHORT_HANDLE: f64 = 1.3;

/// A number that goes with a curve, such as its fitted rate.
#[derive(Clone, PartialEq)]
pub struct Remark {
    pub name: Label,
    pub value: Label,
    /// What follows the value where there is room.
    pub aside: Label,
}

impl Remark {
    fn in_full(&self) -> Label {
        Label::join([self.name.clone(), self.value.clone(), self.aside.clone()], " ")
    }

    /// Without the words that a heading says: "1.9 (two-point)" under "rate".
    fn under(&self, heading: &Label) -> Label {
        let [name, heading] = [&self.name, heading].map(Label::text);
        let is_said = |word: &str, text: &str| text.split(' ').any(|other| other == word);
        if !heading.split(' ').all(|word| is_said(word, &name)) {
            return Self { aside: Label::default(), ..self.clone() }.in_full();
        }
        let unsaid: Vec<_> = name.split(' ').filter(|word| !is_said(word, &heading)).collect();
        let aside =
            if unsaid.is_empty() { String::new() } else { format!(" ({})", unsaid.join(" ")) };
        self.value.clone() + Label::plain(&aside)
    }
}

#[derive(Clone, PartialEq)]
pub struct LegendEntry {
    pub label: Label,
    pub remark: Option<Remark>,
    pub style: Style,
}

/// What a legend says, before it is arranged.
pub struct LegendText {
    heading: Label,
    rows: Vec<(Style, Label)>,
    handle: f64,
}

impl LegendText {
    /// Such as "k = 5, rate 1.98".
    pub fn in_full(entries: &[LegendEntry]) -> Self {
        let row = |entry: &LegendEntry| {
            let remark = entry.remark.as_ref().map(Remark::in_full).unwrap_or_default();
            (entry.style, Label::join([entry.label.clone(), remark], ", "))
        };
        let rows = entries.iter().map(row).collect();
        Self { heading: Label::default(), rows, handle: LONG_HANDLE }
    }

    /// The remarks alone: their values, under the name that most of them have.
    pub fn remarks(entries: &[LegendEntry]) -> Self {
        let remarks =
            || entries.iter().filter_map(|entry| Some((entry.style, entry.remark.as_ref()?)));
        let names = || remarks().map(|(_, remark)| &remark.name);
        let commonest = names().max_by_key(|&name| names().filter(|&other| other == name).count());
        let heading = commonest.cloned().unwrap_or_default();
        let rows = remarks().map(|(style, remark)| (style, remark.under(&heading))).collect();
        let has_markers = remarks().all(|(style, _)| style.marker.is_some());
        Self { heading, rows, handle: if has_markers { SHORT_HANDLE } else { LONG_HANDLE } }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// In as many columns as fit in `width`, up to `most_columns`.
    pub fn arranged(&self, figure_font: f64, width: f64, most_columns: usize) -> Legend {
        let font = FONT * figure_font;
        let around = (self.handle + GUTTER) * font;
        let shown = self.rows.iter().take(MOST_ENTRIES);
        let mut rows: Vec<_> =
            shown.map(|(style, label)| (*style, label.shortened(font, width - around))).collect();
        if self.rows.len() > MOST_ENTRIES {
            let label = Label::plain(&format!("and {} more", self.rows.len() - MOST_ENTRIES));
            rows.push((Style::swatch(WHITE), label));
        }
        let widths = |depth: usize| -> Vec<f64> {
            let widest = |column: &[(Style, Label)]| {
                column.iter().map(|(_, label)| around + label.width(font)).fold(0.0, f64::max)
            };
            rows.chunks(depth.max(1)).map(widest).collect()
        };
        let depth = (rows.len().div_ceil(most_columns)..rows.len())
            .find(|&depth| widths(depth).iter().sum::<f64>() <= width)
            .unwrap_or(rows.len());
        let column_widths = widths(depth);
        let heading = self.heading.shortened(font, width - GUTTER * font);
        Legend { text: Self { heading, rows, handle: self.handle }, depth, column_widths, font }
    }
}

/// A legend's text, arranged in columns.
pub struct Legend {
    text: LegendText,
    /// The rows in a column.
    depth: usize,
    column_widths: Vec<f64>,
    font: f64,
}

impl Legend {
    pub fn width(&self) -> f64 {
        let heading = self.text.heading.width(self.font) + GUTTER * self.font;
        heading.max(self.column_widths.iter().sum())
    }

    pub fn height(&self) -> f64 {
        let lines = self.depth + usize::from(!self.text.heading.is_empty());
        if lines == 0 { 0.0 } else { (ROW * lines as f64 + 0.4) * self.font }
    }

    /// The corners of `frame`, in order of preference, as areas that the legend would cover.
    pub fn corners(&self, frame: Rectangle) -> Vec<Rectangle> {
        let inner = frame.grown(-3.0);
        let size = Rectangle { width: self.width(), height: self.height(), ..inner };
        if size.width > inner.width || size.height > inner.height {
            return Vec::new();
        }
        let right = inner.right() - size.width;
        let bottom = inner.bottom() - size.height;
        let corners =
            [[right, bottom], [inner.left, inner.top], [right, inner.top], [inner.left, bottom]];
        corners.map(|[left, top]| Rectangle { left, top, ..size }).to_vec()
    }

    pub fn draw_boxed(&self, canvas: &Canvas, area: Rectangle) -> Result<(), DrawError> {
        canvas.fill(&area.corners(), WHITE)?;
        canvas.ring(&area.corners(), Pen::solid(GRID, 0.5))?;
        self.draw(canvas, [area.left, area.top])
    }

    pub fn draw(&self, canvas: &Canvas, [mut left, top]: Position) -> Result<(), DrawError> {
        let LegendText { heading, rows, handle } = &self.text;
        let font = self.font;
        let middle = |line: usize| top + (ROW * line as f64 + 0.85) * font;
        canvas.text(heading, [left + self.width() / 2.0, middle(0)], Anchor::Middle, font);
        left += (self.width() - self.column_widths.iter().sum::<f64>()) / 2.0 + 0.15 * font;
        for (column, width) in rows.chunks(self.depth.max(1)).zip(&self.column_widths) {
            for (line, (style, label)) in (usize::from(!heading.is_empty())..).zip(column) {
                let at = |x: f64| [left + x * font, middle(line)];
                if *handle == LONG_HANDLE {
                    canvas.line(&[at(0.25), at(handle - 0.35)], style.pen)?;
                }
                if let Some(marker) = style.marker {
                    canvas.markers(&[at(handle / 2.0 - 0.05)], marker, style.pen.colour)?;
                }
                canvas.text(label, at(*handle), Anchor::Start, font);
            }
            left += width;
        }
        Ok(())
    }
}
