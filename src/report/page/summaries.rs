//! The listings of a report.

use num_complex::Complex64;
use polars_core::prelude::PolarsResult;

use super::text_table::TextTable;
use crate::experiment::Field;
use crate::experiment::figure::Column;
use crate::numerics::digits::rounded_complex;
use crate::report::rates::Rate;
use crate::report::results::{Results, Run};
use crate::report::table::{CaseTable, TableCell};

/// As many as the page shows.
const MOST_ROWS: usize = 300;
/// The most errors in a table of convergence. More are better read from `results.csv`.
const MOST_ERRORS: usize = 200;
/// A parameter with more values than this shows only its first and its last.
const MOST_LISTED: usize = 6;

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

fn decimals(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| format!("{number:.3}"))
}

pub fn rates(rates: &[Rate]) -> TextTable {
    let headings = [
        "study",
        "case",
        "quantity",
        "against",
        "rate",
        "expected",
        "",
        "slope",
        "fitted over",
        "note",
    ];
    let row = |rate: &Rate| {
        let note = match &rate.reason {
            Some(reason) => format!("no rate: {reason}"),
            None => rate.note.clone().unwrap_or_default(),
        };
        strings(&[
            &rate.study,
            &rate.case,
            &rate.subject,
            &rate.against,
            &decimals(rate.rate),
            &rate.band(),
            rate.passed.map_or("", |met| if met { "met" } else { "MISSED" }),
            &decimals(rate.slope),
            &rate.fitted_over,
            &note,
        ])
    };
    TextTable::new("Rates", strings(&headings), rates.iter().map(row).collect())
}

/// For each study that has rates: every error, with the plain rate from the case before.
pub fn convergence(results: Results, rates: &[Rate]) -> Vec<TextTable> {
    let of_study = |rates: &[Rate]| {
        let index = rates[0].study_index;
        let study = &results.experiment.studies[index];
        let subjects: Vec<_> =
            rates.chunk_by(|a, b| a.subject == b.subject).take(MOST_ERRORS).collect();
        let mut errors = vec![Vec::new(); study.cases.len()];
        for (position, fits) in subjects.iter().enumerate() {
            for step in fits.iter().flat_map(|rate| &rate.steps) {
                let cells = &mut errors[step.case];
                cells.resize(2 * subjects.len(), String::new());
                cells[2 * position] = format!("{:.3e}", step.error);
                cells[2 * position + 1] = decimals(step.rate);
            }
        }

        let fields: Vec<_> = study.swept.iter().copied().filter(|&f| f != Field::H).collect();
        let mut headings: Vec<_> = fields.iter().map(|field| field.name().to_owned()).collect();
        headings.extend(strings(&["h", "N"]));
        headings.extend(subjects.iter().flat_map(|fits| [fits[0].subject.clone(), "rate".into()]));
        let row = |(case, errors): (usize, Vec<String>)| {
            let run = results.run(index, case);
            let swept = fields.iter().map(|&field| run.field(field).unwrap_or_default());
            let h =
                run.cell(Column::MeshWidth).number().map_or(String::new(), |h| format!("{h:.3e}"));
            swept.chain([h, run.cell(Column::Unknowns).to_string()]).chain(errors).collect()
        };
        let fitted = errors.into_iter().enumerate().filter(|(_, errors)| !errors.is_empty());
        TextTable::new(&study.name, headings, fitted.map(row).collect())
    };
    rates.chunk_by(|a, b| a.study_index == b.study_index).map(of_study).collect()
}

/// For each study, a row for each case: what is swept, the size of the solve, and the values.
pub fn cases(results: Results, table: &CaseTable) -> Vec<TextTable> {
    let mut listings = Vec::new();
    let mut first_row = 0;
    for (index, study) in results.experiment.studies.iter().enumerate() {
        let mut headings: Vec<_> = study.swept.iter().map(|field| field.name()).collect();
        headings.push("N");
        headings.extend(table.values.iter().map(|value| value.heading.as_str()));
        headings.extend(["estimated error", "note"]);
        let row = |case: usize| {
            let run = results.run(index, case);
            let swept = study.swept.iter().map(|&field| run.field(field).unwrap_or_default());
            let values = table.values.iter().map(|value| {
                let part = |i: usize| {
                    let column = &table.frame.columns()[*value.parts.get(i)?];
                    TableCell::at(column, first_row + case).number()
                };
                let value = part(0).map(|re| Complex64::new(re, part(1).unwrap_or(0.0)));
                value.map_or(String::new(), |value| rounded_complex(value, 8))
            });
            let size = run.cell(Column::Unknowns).to_string();
            let last = [run.cell(Column::EstimatedError).to_string(), note(run)];
            swept.chain([size]).chain(values).chain(last).collect()
        };
        let shown = study.cases.len().min(MOST_ROWS);
        let listing =
            TextTable::new(&study.name, strings(&headings), (0..shown).map(row).collect());
        listings.push(TextTable { omitted: study.cases.len() - shown, ..listing });
        first_row += study.cases.len();
    }
    listings
}

/// What a reader should know about a case's values.
fn note(run: Run) -> String {
    let is_solved = run.outcome.solved.is_some();
    let has_stalled_reference = run.outcome.reference.iter().any(|solve| !solve.summary.converged);
    let notes = [
        (!is_solved, "not solved"),
        (is_solved && run.cell(Column::Converged) == TableCell::Flag(false), "not converged"),
        (has_stalled_reference, "the reference did not converge"),
        (run.cell(Column::Extrapolated) == TableCell::Flag(true), "extrapolated"),
        (run.cell(Column::Unsure) != TableCell::Empty, "unsure"),
    ];
    let notes = notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note);
    notes.collect::<Vec<_>>().join(", ")
}

/// One row for each study, with the values that each parameter takes in it.
pub fn parameters(results: Results) -> PolarsResult<TextTable> {
    use Column::{Degree, Geometry, Incident, IndexIm, IndexRe, K, Level, M, Method, Quadrature};
    let of_problem =
        |column: &Column| matches!(column, Column::Other(field) if field.is_of_problem());
    let mut columns = vec![Column::Study, Geometry, Method, K, M, IndexRe, Incident];
    columns.extend(Column::all().iter().copied().filter(of_problem));
    columns.extend(results.table.parameters.iter().copied().map(Column::Other));
    columns.extend([Level, Degree, Quadrature, Column::Unknowns]);

    let row = |study: usize| {
        let cases: Vec<_> = (0..results.experiment.studies[study].cases.len()).collect();
        let values = |&column: &Column| {
            let text = |alike: &Vec<usize>| parameter(results.run(study, alike[0]), column);
            let mut names = strings(&[column.name()]);
            names.extend((column == IndexRe).then(|| IndexIm.name().to_owned()));
            let distinct = results.table.group_cases(study, &cases, &names)?;
            let mut texts: Vec<_> = distinct.iter().map(text).filter(|t| !t.is_empty()).collect();
            texts.dedup();
            Ok(match &texts[..] {
                [first, .., last] if texts.len() > MOST_LISTED => format!("{first} … {last}"),
                few => few.join(", "),
            })
        };
        columns.iter().map(values).collect::<PolarsResult<Vec<_>>>()
    };
    let rows = (0..results.experiment.studies.len()).map(row).collect::<PolarsResult<_>>()?;
    let heading = |column: &Column| match column {
        IndexRe => "index".to_owned(),
        Column::Unknowns => "N".to_owned(),
        other => other.name().to_owned(),
    };
    Ok(TextTable::new("Parameters", columns.iter().map(heading).collect(), rows))
}

/// For reading: a contrast or an index that is a number is rounded.
fn parameter(run: Run, column: Column) -> String {
    let complex = |re, im| {
        let value = Complex64::new(run.cell(re).number()?, run.cell(im).number()?);
        Some(rounded_complex(value, 6))
    };
    let number = match column {
        Column::M => complex(Column::MRe, Column::MIm),
        Column::IndexRe => complex(Column::IndexRe, Column::IndexIm),
        _ => None,
    };
    number.unwrap_or_else(|| run.cell(column).to_string())
}
