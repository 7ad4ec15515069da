//! How a figure's panels are arranged, and how many it may have.

use super::model::{Content, Figure, POINTS_PER_MILLIMETRE, Panel};
use crate::syntax::{Diagnostic, Span};

pub const MAX_FIGURES: usize = 100;
pub const MAX_PANELS: usize = 64;

/// In points, as in the captions of most journals.
const FONT_SIZE: f64 = 8.0;
/// In millimetres, for one, two, and more columns. The last is a journal's full page.
const WIDTHS: [f64; 3] = [110.0, 160.0, 180.0];
/// In millimetres. With many columns the figure grows, so that no panel is narrower.
const NARROWEST_PANEL: f64 = 36.0;

impl Figure {
    /// Groups of equal size make a row each, unless `columns` says otherwise.
    pub(super) fn arranged(groups: Vec<Vec<Panel>>, columns: Option<usize>) -> Self {
        let count: usize = groups.iter().map(Vec::len).sum();
        let row = groups.first().map_or(0, Vec::len);
        let in_rows = groups.len() > 1 && groups.iter().all(|group| group.len() == row);
        let natural = match count {
            _ if in_rows && (2..=4).contains(&row) => row,
            4 => 2,
            ..=12 => 3,
            _ => 4,
        };
        let columns = columns.unwrap_or(natural).min(count).max(1);
        let width = WIDTHS[columns.min(WIDTHS.len()) - 1].max(NARROWEST_PANEL * columns as f64);
        let panels = groups.into_iter().flatten().collect();
        Self { name: None, caption: None, note: None, columns, width, font_size: FONT_SIZE, panels }
    }

    /// Labels take a number of font sizes whatever the width, and the plot needs some room too.
    pub(super) fn check_room(&self) -> Result<(), String> {
        let font_sizes = |panel: &Panel| match panel.content {
            Content::Mesh(_) => 5.0,
            Content::Chart(_) | Content::Wave(_) => 12.0,
        };
        let each = self.panels.iter().map(font_sizes).fold(0.0, f64::max) * self.font_size;
        let needed = (each * self.columns as f64 / POINTS_PER_MILLIMETRE).ceil();
        if self.width < needed {
            return Err(format!(
                "the labels would not fit: this figure needs `width: {needed}` or more, \
                 or fewer `columns`, or a smaller `font_size`"
            ));
        }
        Ok(())
    }
}

pub fn check_panel_count(span: Span, count: usize) -> Result<(), Diagnostic> {
    if count > MAX_PANELS {
        return Err(span.error(format!(
            "this makes {count} panels, over the limit of {MAX_PANELS} in a figure; \
             choose fewer, with `study` or `where`"
        )));
    }
    Ok(())
}
