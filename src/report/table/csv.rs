//! Frames as CSV files, at full precision.

use std::io::Write;

use polars::prelude::{self as pl, CsvWriter, DataFrame, PolarsResult, SerWriter};

use super::cell::TableCell;
use super::frame::{ResultFrame, in_batches};
use crate::experiment::figure::Column;

/// Any frame, with its headings.
pub fn write(frame: &DataFrame, file: &mut dyn Write) -> PolarsResult<()> {
    serialise(frame, true, file)
}

/// `results.csv`. Its probes' columns stand in the middle. What is on either side of them is the
/// same for every probe, so it is formatted once.
pub fn write_results(table: &ResultFrame, file: &mut dyn Write) -> PolarsResult<()> {
    let all = Column::all();
    let start = all.iter().take_while(|column| column.of_probe().is_none()).count();
    let end = start + all[start..].iter().take_while(|column| column.of_probe().is_some()).count();
    let names: Vec<&str> = all.iter().map(|column| column.name()).collect();
    writeln!(file, "{}", names.join(","))?;

    for places in in_batches(table.places()) {
        let groups: Vec<_> = places.chunk_by(|a, b| a.row == b.row).collect();
        let firsts: Vec<_> = groups.iter().map(|group| group[0]).collect();
        let before = records(&table.gather(&firsts, &names[..start])?)?;
        let after = records(&table.gather(&firsts, &names[end..])?)?;
        let middles = records(&table.gather(&places, &names[start..end])?)?;
        let mut middles = middles.iter();
        for ((group, before), after) in groups.iter().zip(&before).zip(&after) {
            for middle in middles.by_ref().take(group.len()) {
                for part in [&before[..], b",", middle, b",", after, b"\n"] {
                    file.write_all(part)?;
                }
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
