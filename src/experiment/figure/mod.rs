//! The `figures` of an experiment: what to draw, and what must be computed to draw it.

mod chart;
mod column;
mod data;
mod defaults;
mod model;
mod picture;
mod selection;
mod trace;

pub use column::Column;
pub use model::*;
pub use trace::FINEST;

use super::field::Shapes;
use super::{Diagnostic, Source, Study};
use crate::syntax::{Record, Value, choose};

const MAX_FIGURES: usize = 100;
const MAX_PANELS: usize = 64;

/// Reads the field `figures`. Without it, each measure gets a chart.
pub(super) fn parse(
    value: Option<&Value>,
    studies: &[Study],
    shapes: &Shapes,
    source: &Source,
) -> Result<Figures, Diagnostic> {
    let Some(value) = value else {
        return Ok(Figures { figures: defaults::figures(studies), ..Figures::default() });
    };
    if value.items().len() > MAX_FIGURES {
        return Err(value.error(format!("there are more figures than the limit of {MAX_FIGURES}")));
    }
    let mut reader = Reader { studies, shapes, source, needs: Figures::default() };
    let figures = value.items().iter().map(|item| reader.figure(item)).collect::<Result<_, _>>()?;
    Ok(Figures { figures, ..reader.needs })
}

struct Reader<'a> {
    studies: &'a [Study],
    shapes: &'a Shapes,
    source: &'a Source,
    /// The samplings and files that the panels so far have asked for.
    needs: Figures,
}

impl Reader<'_> {
    fn figure(&mut self, value: &Value) -> Result<Figure, Diagnostic> {
        let fields = ["panels", "name", "caption", "columns", "width", "font_size"];
        let record = value.record("Figure", &fields)?;
        let list = record.require("panels")?;
        let mut groups: Vec<Vec<Panel>> = Vec::new();
        for item in list.items() {
            groups.push(self.panels(item)?);
            check_panel_count(item, groups.iter().map(Vec::len).sum())?;
        }
        if groups.is_empty() {
            return Err(list.error("a figure needs at least one panel"));
        }
        let columns = record.optional("columns", |v| v.whole("columns", 1..=12))?;
        let mut figure = Figure::arranged(groups, columns);
        figure.name = record.optional("name", Value::text)?;
        figure.caption = record.optional("caption", Value::text)?;
        figure.width = within(&record, "width", [30.0, 1200.0], " mm")?.unwrap_or(figure.width);
        figure.font_size =
            within(&record, "font_size", [3.0, 72.0], " points")?.unwrap_or(figure.font_size);
        figure.check_room().map_err(|cause| record.span.error(cause))?;
        Ok(figure)
    }

    /// One item of `panels`, which may stand for several.
    fn panels(&mut self, value: &Value) -> Result<Vec<Panel>, Diagnostic> {
        match value.variant("panel", &["Chart", "Polar", "Mesh", "Solution", "Field"])? {
            "Chart" => self.charts(value),
            "Polar" => self.polar_plots(value),
            "Mesh" => self.meshes(value),
            kind => self.waves(value, kind),
        }
    }
}

impl Figure {
    /// Groups of equal size make a row each, unless `columns` says otherwise.
    fn arranged(groups: Vec<Vec<Panel>>, columns: Option<usize>) -> Self {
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
        let width = match columns {
            1 => 110.0,
            2 => 160.0,
            _ => 180f64.max(36.0 * columns as f64),
        };
        let panels = groups.into_iter().flatten().collect();
        Self { name: None, caption: None, columns, width, font_size: 8.0, panels }
    }

    /// Labels take a number of font sizes whatever the width, and the plot needs some room too.
    fn check_room(&self) -> Result<(), String> {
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

fn check_panel_count(value: &Value, count: usize) -> Result<(), Diagnostic> {
    if count > MAX_PANELS {
        return Err(value.error(format!(
            "this makes {count} panels, over the limit of {MAX_PANELS} in a figure; \
             choose fewer, with `study` or `where`"
        )));
    }
    Ok(())
}

/// An optional number with bounds.
fn within(
    record: &Record,
    field: &str,
    [least, most]: [f64; 2],
    unit: &str,
) -> Result<Option<f64>, Diagnostic> {
    record.optional(field, |value| match value.real(field)? {
        number if (least..=most).contains(&number) => Ok(number),
        _ => Err(value.error(format!("`{field}` must be between {least} and {most}{unit}"))),
    })
}

/// `(low, high)`.
fn range(value: &Value, what: &str) -> Result<[f64; 2], Diagnostic> {
    match value.reals(what)?[..] {
        [low, high] if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => Err(value.error(format!("`{what}` is two numbers, the lower first: `(-1, 1)`"))),
    }
}

/// An optional title or label. The columns that it names in braces must exist.
fn template(record: &Record, field: &str) -> Result<Option<String>, Diagnostic> {
    record.optional(field, |value| {
        let text = value.text()?;
        let names: Vec<_> = Column::ALL.iter().map(|column| column.name()).collect();
        let prose = text.split('$').step_by(2);
        let braced = prose.flat_map(|prose| prose.split('{').skip(1));
        for (name, _) in braced.filter_map(|rest| rest.split_once('}')) {
            // Any other text in braces stays text.
            if let Err(cause) = choose("column", name, &names)
                && name.len() > 3
                && cause.contains("did you mean")
            {
                return Err(value.error(cause));
            }
        }
        Ok(text)
    })
}

fn part(record: &Record) -> Result<Option<Part>, Diagnostic> {
    let parts = [
        ("Real", Part::Real),
        ("Imaginary", Part::Imaginary),
        ("Modulus", Part::Modulus),
        ("Intensity", Part::Intensity),
        ("Phase", Part::Phase),
    ];
    record.optional("part", |value| value.keyword("part", &parts))
}
