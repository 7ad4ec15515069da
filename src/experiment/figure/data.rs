//! `Data`: columns of a table of numbers, or formulas of them, however a spreadsheet or a script saved it.

use std::path::PathBuf;

use serde::Deserialize;

use super::model::{Data, LineStyle};
use super::reader::FigureReader;
use crate::files::table::{self, DataPoints, DecimalMark, Heading, Headings};
use crate::files::text;
use crate::numerics::formula::{Formula, has_operator, is_builtin, is_minus, names_in};
use crate::syntax::{Diagnostic, Spanned};

#[derive(Deserialize)]
#[serde(rename = "Data")]
pub struct DataFields {
    file: Spanned<String>,
    x: Option<Heading>,
    y: Option<Heading>,
    label: Option<String>,
    line: Option<LineStyle>,
    decimal: Option<DecimalMark>,
}

impl FigureReader<'_> {
    pub fn data(&self, fields: &DataFields) -> Result<Data, Diagnostic> {
        let file = PathBuf::from(&fields.file.value);
        let axes = [
            fields.x.clone().unwrap_or(Heading::Position(0)),
            fields.y.clone().unwrap_or(Heading::Position(1)),
        ];
        let read = |bytes: &[u8]| read_points(&text(bytes)?, &axes, fields.decimal);
        let table = self.shapes.files.read(&fields.file, table::MAX_BYTES, &read)?;
        let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Data {
            label: fields.label.clone().unwrap_or_else(stem),
            line: fields.line.unwrap_or(LineStyle::Hidden),
            points: table.points,
            warnings: table.warnings.iter().map(|w| format!("{}: {w}", file.display())).collect(),
        })
    }
}

/// The points of a table whose axes are columns, or formulas of their headings.
fn read_points(
    text: &str,
    axes: &[Heading; 2],
    decimal: Option<DecimalMark>,
) -> Result<DataPoints, String> {
    let read =
        |a: &Heading, b: &Heading| table::read(text, &Headings([a.clone(), b.clone()]), decimal);
    let axes = axes.each_ref().map(|axis| {
        formula(text, axis).map_or((None, vec![axis.clone()]), |it| (Some(it.0), it.1))
    });
    let headings: Vec<_> = axes.iter().flat_map(|(_, headings)| headings).collect();

    // A table is read two columns at a time, so each further one is read beside the first.
    let mut table = read(headings[0], headings[1])?;
    let mut rows: Vec<_> = table.points.iter().map(|point| point.to_vec()).collect();
    for heading in &headings[2..] {
        let more = read(headings[0], heading)?.points;
        if !more.iter().map(|point| point[0]).eq(rows.iter().map(|row| row[0])) {
            return Err(format!("`{heading}` and `{}` lack values in different rows", headings[1]));
        }
        rows.iter_mut().zip(more).for_each(|(row, point)| row.push(point[1]));
    }
    let value = |side: usize, numbers: &[f64]| match &axes[side].0 {
        Some(formula) => Some(formula.evaluate(numbers))
            .filter(|it| it.is_finite() && it.im == 0.0)
            .map(|it| it.re),
        None => Some(numbers[0]),
    };
    let point = |row: &Vec<f64>| {
        let (x, y) = row.split_at(axes[0].1.len());
        Some([value(0, x)?, value(1, y)?])
    };
    table.points = rows.iter().filter_map(point).collect();
    if table.points.len() < rows.len() {
        let (lost, all) = (rows.len() - table.points.len(), rows.len());
        table.warnings.push(format!(
            "no point is drawn for {lost} of {all} rows: a formula has no real value there"
        ));
    }
    Ok(table)
}

/// The formula that an axis is, unless the table has it as a heading, and its variables' headings.
fn formula(table: &str, axis: &Heading) -> Option<(Formula, Vec<Heading>)> {
    let Heading::Name(text) = axis else { return None };
    let names: Vec<_> = names_in(text).filter(|name| !is_builtin(name)).collect();
    let formula =
        Formula::parse(text, &names).ok().filter(|_| has_operator(text) && !names.is_empty())?;
    let headings: Vec<_> = names.iter().map(|&name| Heading::Name(name.to_owned())).collect();
    let is_there = |heading: &Heading| Headings([heading.clone(), heading.clone()]).are_in(table);
    // Headings match whatever their hyphens, so "-n" would be taken for the heading "n".
    let is_negated = text.trim_start().starts_with(is_minus) && headings.iter().all(is_there);
    (is_negated || !is_there(axis)).then_some((formula, headings))
}
