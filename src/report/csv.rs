//! `results.csv` and `rates.csv`, at full precision.

use std::collections::BTreeSet;

use polars::prelude::{self as pl, CsvWriter, DataFrame, PolarsResult, SerWriter};

use super::Rate;
use super::results::{Cell, Results, Row};
use crate::experiment::Field;
use crate::experiment::figure::Column;

/// Rows go through polars this many at a time, which bounds the memory that they take.
const BATCH: usize = 20_000;

pub fn results(results: Results) -> PolarsResult<Vec<u8>> {
    let mut rows = results.runs().flat_map(|run| run.rows()).peekable();
    let mut file = Vec::new();
    while file.is_empty() || rows.peek().is_some() {
        let batch: Vec<Row> = rows.by_ref().take(BATCH).collect();
        let cells = |c: &Column| column(c.name(), batch.iter().map(|row| row.cell(*c)).collect());
        append(&mut file, Column::ALL.iter().map(cells).collect())?;
    }
    Ok(file)
}

pub fn rates(results: Results, rates: &[Rate]) -> PolarsResult<Vec<u8>> {
    let each =
        |name: &str, cell: &dyn Fn(&Rate) -> Cell| column(name, rates.iter().map(cell).collect());
    // A column that changes along a fit is left empty.
    let common = |rate: &Rate, cell: &dyn Fn(usize) -> Cell| {
        let mut cells = rate.cases.iter().map(|&case| cell(case));
        cells.next().filter(|first| cells.all(|other| other == *first)).unwrap_or(Cell::Empty)
    };
    use Column::{Degree, Geometry, K, M, MIm, MRe, Method, Quadrature, Study};
    let standard = [Study, Geometry, Method, K, M, MRe, MIm, Degree, Quadrature];
    let mut columns = Vec::from(standard.map(|c| {
        each(c.name(), &|rate| common(rate, &|case| results.run(rate.study_index, case).cell(c)))
    }));

    let swept = results.experiment.studies.iter().flat_map(|study| &study.swept);
    let is_new = |field: &Field| standard.iter().all(|column| column.name() != field.name());
    for field in swept.copied().filter(is_new).collect::<BTreeSet<_>>() {
        let label = |rate: &Rate, case| match results.run(rate.study_index, case).case.label(field)
        {
            Some(label) => label.number.map_or_else(|| Cell::text(&label.text), Cell::Real),
            None => Cell::Empty,
        };
        columns.push(each(field.name(), &|rate| common(rate, &|case| label(rate, case))));
    }

    let spaced = |numbers: &[f64]| {
        Cell::Text(numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
    };
    columns.extend([
        each("measure", &|rate| rate.measure.as_ref().map_or(Cell::Empty, Cell::text)),
        each("quantity", &|rate| Cell::text(rate.quantity)),
        each("probe", &|rate| Cell::Count(rate.probe)),
        each("against", &|rate| Cell::text(rate.against)),
        each("rate", &|rate| Cell::real(rate.rate)),
        each("slope", &|rate| Cell::real(rate.slope)),
        each("expected", &|rate| Cell::real(rate.expected)),
        each("within", &|rate| Cell::real(rate.within)),
        each("at_least", &|rate| Cell::real(rate.at_least)),
        each("passed", &|rate| rate.passed.map_or(Cell::Empty, Cell::Flag)),
        each("fitted_over", &|rate| Cell::text(&rate.fitted_over)),
        each("step_rates", &|rate| spaced(&rate.step_rates)),
    ]);
    let mut file = Vec::new();
    append(&mut file, columns)?;
    Ok(file)
}

/// The headings are written if the file is empty.
fn append(file: &mut Vec<u8>, columns: Vec<pl::Column>) -> PolarsResult<()> {
    let headings = file.is_empty();
    let mut table = DataFrame::new_infer_height(columns)?;
    CsvWriter::new(file).include_header(headings).n_threads(1).finish(&mut table)
}

/// A column of the type that its cells share, or else of text.
fn column(name: &str, cells: Vec<Cell>) -> pl::Column {
    fn all<T>(cells: &[Cell], read: fn(&Cell) -> Option<T>) -> Option<Vec<Option<T>>> {
        let read =
            |cell: &Cell| if *cell == Cell::Empty { Some(None) } else { read(cell).map(Some) };
        cells.iter().map(read).collect()
    }
    let count =
        |cell: &Cell| if let Cell::Count(count) = *cell { Some(count as u64) } else { None };
    let flag = |cell: &Cell| if let Cell::Flag(flag) = *cell { Some(flag) } else { None };
    if let Some(counts) = all(&cells, count) {
        pl::Column::new(name.into(), counts)
    } else if let Some(numbers) = all(&cells, Cell::number) {
        pl::Column::new(name.into(), numbers)
    } else if let Some(flags) = all(&cells, flag) {
        pl::Column::new(name.into(), flags)
    } else {
        let text = |cell: Cell| match cell {
            Cell::Text(text) if text.is_empty() => None,
            Cell::Text(text) => Some(inert(text, name == Column::M.name())),
            _ => cell.number().map(|number| number.to_string()),
        };
        pl::Column::new(name.into(), cells.into_iter().map(text).collect::<Vec<_>>())
    }
}

/// Text that no spreadsheet takes for a formula. Brackets do that without changing the meaning of
/// an expression; anything else gets the apostrophe that marks text.
fn inert(text: String, is_expression: bool) -> String {
    let is_number = |word: &str| word.parse::<f64>().is_ok_and(f64::is_finite);
    let start = text.trim_start();
    if !start.starts_with(['=', '+', '-', '@']) || start.split(' ').all(is_number) {
        text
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
        assert_eq!(inert("=SUM(A1)".into(), false), "'=SUM(A1)");
        assert_eq!(inert("\t@x".into(), false), "'\t@x");
        assert_eq!(inert("-0.25+0.125i".into(), true), "(-0.25+0.125i)");
        assert_eq!(inert("-0.25".into(), true), "-0.25");
    }
}
