//! Frames as CSV files, at full precision.

use std::io::Write;
use std::iter::repeat_n;

use polars::prelude::{self as pl, CsvWriter, DataFrame, PolarsResult, SerWriter};

use super::cell::TableCell;
use super::frame::{ResultFrame, ValuePlace, in_batches};
use crate::experiment::figure::{Column, ColumnScope};

/// Any frame, with its headings.
pub fn write(frame: &DataFrame, file: &mut dyn Write) -> PolarsResult<()> {
    serialise(frame, true, file)
}

/// `results.csv`. Most of a row is the same as in the row above, and is formatted only once.
pub fn write_results(table: &ResultFrame, file: &mut dyn Write) -> PolarsResult<()> {
    let names = |columns: &[Column]| Vec::from_iter(columns.iter().map(|column| column.name()));
    writeln!(file, "{}", names(Column::all()).join(","))?;
    let sections: Vec<_> = Column::all().chunk_by(|a, b| a.scope() == b.scope()).collect();

    for places in in_batches(table.places()) {
        let mut texts = Vec::new();
        for section in &sections {
            let is_same = |a: &ValuePlace, b: &ValuePlace| match section[0].scope() {
                ColumnScope::Case => table.case_of_row[a.row] == table.case_of_row[b.row],
                ColumnScope::Quantity => a.row == b.row,
                ColumnScope::Probe => false,
            };
            let runs: Vec<_> = places.chunk_by(is_same).collect();
            let firsts: Vec<_> = runs.iter().map(|run| run[0]).collect();
            let records = records(&table.gather(&firsts, &names(section))?)?;
            let repeats = runs.iter().enumerate().flat_map(|(i, run)| repeat_n(i, run.len()));
            texts.push((records, repeats.collect::<Vec<_>>()));
        }
        for row in 0..places.len() {
            for (position, (records, repeats)) in texts.iter().enumerate() {
                file.write_all(&records[repeats[row]])?;
                file.write_all(if position + 1 < texts.len() { b"," } else { b"\n" })?;
            }
        }
    }
    Ok(())
}

/// The text of each row, without its line end.
fn records(frame: &DataFrame) -> PolarsResult<Vec<Vec<u8>>> {
    let mut text = Vec::new();
    serialise(frame, false, &mut text)?;
    let mut is_quoted = false;
    let ends_row = |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == b'\n' && !is_quoted
    };
    Ok(text.split(ends_row).take(frame.height()).map(<[u8]>::to_vec).collect())
}

fn serialise(frame: &DataFrame, with_headings: bool, file: &mut dyn Write) -> PolarsResult<()> {
    let columns = frame.columns().iter().map(inert_column).collect();
    let mut frame = DataFrame::new(frame.height(), columns)?;
    CsvWriter::new(file).include_header(with_headings).n_threads(1).finish(&mut frame)
}

fn inert_column(column: &pl::Column) -> pl::Column {
    let Ok(texts) = column.str() else { return column.clone() };
    if !texts.iter().flatten().any(looks_like_a_formula) {
        return column.clone();
    }
    let is_expression = column.name() == Column::M.name();
    let cell = |text: Option<&str>| {
        text.map_or(TableCell::Empty, |t| TableCell::Text(inert(t, is_expression)))
    };
    TableCell::column(column.name(), texts.iter().map(cell))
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
    fn a_row_keeps_its_line_breaks_and_shows_no_nan() {
        let names = TableCell::column("name", ["two\n\"lines\"", "one"].map(TableCell::text));
        let values = TableCell::column("value", [f64::NAN, 0.5].map(TableCell::real));
        let rows = records(&DataFrame::new(2, vec![names, values]).unwrap()).unwrap();
        assert_eq!(rows, [&b"\"two\n\"\"lines\"\"\","[..], b"one,0.5"]);
    }
}
