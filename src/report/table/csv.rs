//! Frames as CSV files, at full precision.

use std::io::Write;
use std::sync::Arc;

use polars_core::prelude::{self as pl, DataFrame, DataType, PolarsResult};
use polars_core::prelude::{IntoColumn, NewChunkedArray, StringChunked};
use polars_io::csv::write::{CsvSerializer, QuoteStyle, SerializeOptions, csv_header};

use super::cell::{TableCell, tabulate};
use super::frame::{BATCH, ResultFrame, ValuePlace, in_batches};
use crate::experiment::figure::{Column, ColumnScope};

/// Any frame, with its headings.
pub fn write(frame: &DataFrame, file: &mut dyn Write) -> PolarsResult<()> {
    let names: Vec<_> = frame.columns().iter().map(|column| column.name().as_str()).collect();
    file.write_all(&csv_header(&names, &SerializeOptions::default())?)?;
    let columns: Vec<_> = frame.columns().iter().map(inert_column).collect();
    for first in (0..frame.height()).step_by(BATCH) {
        let batch = columns.iter().map(|column| column.slice(first as i64, BATCH));
        write_rows(batch.collect(), QuoteStyle::Necessary, file)?;
    }
    Ok(())
}

/// polars' `CsvWriter` does just this, but it is generic, and would be compiled with this crate.
fn write_rows(
    columns: Vec<pl::Column>,
    quote_style: QuoteStyle,
    file: &mut dyn Write,
) -> PolarsResult<()> {
    let mut frame = DataFrame::new_infer_height(columns)?;
    frame.rechunk_mut();
    let options = Arc::new(SerializeOptions { quote_style, ..SerializeOptions::default() });
    let mut text = Vec::new();
    CsvSerializer::new(frame.schema().clone(), options)?.serialize_to_csv(&frame, &mut text)?;
    Ok(file.write_all(&text)?)
}

/// `results.csv`. Only eight of a row's cells change from probe to probe. To format all the others
/// again for each would take several times as long, so they go in as two columns of finished text.
pub fn write_results(table: &ResultFrame, file: &mut dyn Write) -> PolarsResult<()> {
    let columns = Vec::from_iter(table.columns());
    writeln!(file, "{}", Vec::from_iter(table.columns().map(Column::name)).join(","))?;

    let is_of_probe = |column: &Column| column.scope() == ColumnScope::Probe;
    let runs = Vec::from_iter(columns.chunk_by(|a, b| !is_of_probe(a) && !is_of_probe(b)));
    let repeated = |run: &&[Column]| {
        (!is_of_probe(&run[0])).then(|| RepeatedCells::new(table, run)).transpose()
    };
    let repeated: Vec<_> = runs.iter().map(repeated).collect::<PolarsResult<_>>()?;

    for places in in_batches(table.places()) {
        let column = |(run, repeated): (&&[Column], &Option<RepeatedCells>)| match repeated {
            Some(cells) => Ok(cells.column(run[0].name(), table, &places)),
            None => table.column(&places, run[0].name()),
        };
        let columns = runs.iter().zip(&repeated).map(column).collect::<PolarsResult<_>>()?;
        write_rows(columns, QuoteStyle::Never, file)?;
    }
    Ok(())
}

/// Neighbouring columns of `results.csv` that are the same for every probe. Each run of columns of
/// the cases, or of the quantities, has one text for each row of that frame.
struct RepeatedCells(Vec<(ColumnScope, Vec<String>)>);

impl RepeatedCells {
    fn new(table: &ResultFrame, columns: &[Column]) -> PolarsResult<Self> {
        let mut runs = Vec::new();
        for run in columns.chunk_by(|a, b| a.scope() == b.scope()) {
            let scope = run[0].scope();
            let frame = if scope == ColumnScope::Case { &table.cases } else { &table.quantities };
            runs.push((scope, records(&frame.select(run.iter().map(|column| column.name()))?)?));
        }
        Ok(Self(runs))
    }

    /// Their text at each of some consecutive places.
    fn column(&self, name: &str, table: &ResultFrame, places: &[ValuePlace]) -> pl::Column {
        let of_row = |row: usize| {
            let parts = self.0.iter().map(|(scope, texts)| {
                &texts[if *scope == ColumnScope::Case { table.links[row].case } else { row }][..]
            });
            parts.collect::<Vec<_>>().join(",")
        };
        let first = places[0].row;
        let texts: Vec<_> = (first..=places[places.len() - 1].row).map(of_row).collect();
        let repeated = places.iter().map(|place| &texts[place.row - first]);
        StringChunked::from_iter_values(name.into(), repeated).into_column()
    }
}

/// Each row as [`write()`] would write it, without its line end.
fn records(frame: &DataFrame) -> PolarsResult<Vec<String>> {
    let mut records = vec![String::new(); frame.height()];
    for (position, column) in frame.columns().iter().enumerate() {
        let texts = inert_column(column).cast(&DataType::String)?;
        for (record, text) in records.iter_mut().zip(texts.str()?.iter()) {
            record.extend((position > 0).then_some(','));
            match text.unwrap_or_default() {
                text if text.contains([',', '"', '\n', '\r']) => {
                    *record += &format!("\"{}\"", text.replace('"', "\"\""));
                }
                text => *record += text,
            }
        }
    }
    Ok(records)
}

fn inert_column(column: &pl::Column) -> pl::Column {
    let Ok(texts) = column.str() else { return column.clone() };
    if !texts.iter().flatten().any(looks_like_a_formula) {
        return column.clone();
    }
    let is_expression = column.name() == Column::M.name();
    tabulate(column.name(), texts.len(), &|row| {
        TableCell::optional_text(texts.get(row).map(|text| inert(text, is_expression)))
    })
}

fn looks_like_a_formula(text: &str) -> bool {
    let is_number = |word: &str| word.parse::<f64>().is_ok_and(f64::is_finite);
    let start = text.trim_start();
    start.starts_with(['=', '+', '-', '@']) && !start.split(' ').all(is_number)
}

/// Text that no spreadsheet takes for a formula. Brackets do that without changing the meaning of
/// an expression; anything else gets the apostrophe that marks text.
fn inert(text: &str, is_expression: bool) -> String {
    if !looks_like_a_formula(text) {
        text.to_owned()
    } else if is_expression {
        format!("({text})")
    } else {
        format!("'{text}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_never_a_formula() {
        assert_eq!(inert("=SUM(A1)", false), "'=SUM(A1)");
        assert_eq!(inert("\t@x", false), "'\t@x");
        assert_eq!(inert("-0.25+0.125i", true), "(-0.25+0.125i)");
        assert_eq!(inert("-0.25", true), "-0.25");
    }

    #[test]
    fn a_record_is_what_polars_writes() {
        let texts = ["two\n\"lines\"", "a, b", "\r", "=1", "", "one"].map(TableCell::text);
        let numbers = [f64::NAN, 0.5, -1e-8, 1e16, 3.0, 1.0 / 3e4].map(TableCell::real);
        let columns = vec![
            tabulate("text", 6, &|row| texts[row].clone()),
            tabulate("number", 6, &|row| numbers[row].clone()),
            tabulate("count", 6, &|row| TableCell::count(row.checked_sub(1))),
            tabulate("flag", 6, &|row| TableCell::Flag(row > 2)),
        ];
        let frame = DataFrame::new(6, columns).unwrap();
        let records = records(&frame).unwrap();
        assert_eq!(records[0], "\"two\n\"\"lines\"\"\",,,false");
        let mut file = Vec::new();
        write(&frame, &mut file).unwrap();
        let expected = format!("text,number,count,flag\n{}\n", records.join("\n"));
        assert_eq!(String::from_utf8(file).unwrap(), expected);
    }
}
