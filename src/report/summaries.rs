//! The listings of a report.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Rate;
use super::listing::Listing;
use super::rates::subject;
use super::results::{Results, Row, Run, rounded_complex};
use crate::experiment::Field;
use crate::experiment::figure::Column;

/// A longer list of values is better read from `results.csv`.
const MOST_VALUES: usize = 200;

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

fn decimals(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| format!("{number:.3}"))
}

pub fn rates(results: Results, rates: &[Rate]) -> Listing {
    let headings =
        ["study", "case", "quantity", "against", "rate", "expected", "", "slope", "fitted over"];
    let row = |rate: &Rate| {
        let verdict = rate.passed.map_or("", |met| if met { "met" } else { "MISSED" });
        let (subject, band) = (rate.subject(results), rate.band());
        let (fitted, slope) = (decimals(rate.rate), decimals(rate.slope));
        let Rate { study, case, against, fitted_over, .. } = rate;
        strings(&[study, case, &subject, against, &fitted, &band, verdict, &slope, fitted_over])
    };
    Listing::new("Rates", strings(&headings), rates.iter().map(row).collect())
}

/// For each study that has rates: every error, with the plain rate from the case before.
pub fn convergence(results: Results, rates: &[Rate]) -> Vec<Listing> {
    let of_study = |rates: &[Rate]| {
        let index = rates[0].study_index;
        let study = &results.experiment.studies[index];
        let subjects = rates.chunk_by(|a, b| {
            (a.measure_index, a.quantity, a.probe) == (b.measure_index, b.quantity, b.probe)
        });
        let subjects: Vec<_> = subjects.take(MOST_VALUES).collect();
        let mut errors: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        for (position, fits) in subjects.iter().enumerate() {
            for &(case, error, step) in fits.iter().flat_map(|rate| &rate.steps) {
                let cells = errors.entry(case).or_insert(vec![String::new(); 2 * subjects.len()]);
                cells[2 * position] = format!("{error:.3e}");
                cells[2 * position + 1] = decimals(step);
            }
        }

        let fields: Vec<_> = study.swept.iter().copied().filter(|&f| f != Field::H).collect();
        let mut headings: Vec<_> = fields.iter().map(|field| field.name().to_owned()).collect();
        headings.extend(strings(&["h", "N"]));
        headings.extend(subjects.iter().flat_map(|fits| [fits[0].subject(results), "rate".into()]));
        let row = |(case, errors): (usize, Vec<String>)| {
            let run = results.run(index, case);
            let swept = fields.iter().map(|&field| run.field(field).unwrap_or_default());
            let h = format!("{:.3e}", run.cell(Column::H).number().unwrap_or(f64::NAN));
            swept.chain([h, run.cell(Column::Unknowns).to_string()]).chain(errors).collect()
        };
        Listing::new(&study.name, headings, errors.into_iter().map(row).collect())
    };
    rates.chunk_by(|a, b| a.study_index == b.study_index).map(of_study).collect()
}

/// The values that are neither errors nor one of many probes, if they are few.
pub fn values(results: Results) -> Listing {
    let is_brief = |row: &Row| !row.measure().kind.is_error() && row.measured.values.len() <= 6;
    let rows = results.runs().flat_map(Run::rows).filter(is_brief).take(MOST_VALUES + 1);
    let line = |row: Row| {
        let Row { run, measured, probe } = row;
        let probe = row.measure().first_probe + probe;
        vec![
            run.study.name.clone(),
            run.describe(&[]),
            run.cell(Column::Unknowns).to_string(),
            subject(run.study, measured.measure, measured.quantity, probe),
            rounded_complex(row.value(), 8),
            run.cell(Column::EstimatedError).to_string(),
            if row.converged() { "" } else { "not converged" }.to_owned(),
        ]
    };
    let rows = Some(rows.map(line).collect::<Vec<_>>()).filter(|rows| rows.len() <= MOST_VALUES);
    let headings = ["study", "case", "N", "quantity", "value", "estimated error", ""];
    Listing::new("Values", strings(&headings), rows.unwrap_or_default())
}

/// One row for each study, with the values that each parameter takes in it.
pub fn parameters(results: Results) -> Listing {
    type Read = fn(Run) -> String;
    let columns: [(&str, Read); 11] = [
        ("study", |run| run.study.name.clone()),
        ("geometry", |run| run.cell(Column::Geometry).to_string()),
        ("method", |run| run.cell(Column::Method).to_string()),
        ("k", |run| run.cell(Column::K).to_string()),
        ("m", |run| run.cell(Column::M).to_string()),
        ("index", |run| {
            let m = run.case.setup.constant_contrast();
            m.map_or(String::new(), |m| rounded_complex((m + 1.0).sqrt(), 5))
        }),
        ("incident", |run| run.cell(Column::Incident).to_string()),
        ("level", |run| run.cell(Column::Level).to_string()),
        ("degree", |run| run.cell(Column::Degree).to_string()),
        ("quadrature", |run| run.cell(Column::Quadrature).to_string()),
        ("N", |run| run.cell(Column::Unknowns).to_string()),
    ];
    let row = |index: usize| {
        let cases = 0..results.experiment.studies[index].cases.len();
        let values = |read: Read| {
            let mut seen = FxHashSet::default();
            let all = cases.clone().map(|case| read(results.run(index, case)));
            let distinct: Vec<_> =
                all.filter(|v| !v.is_empty() && seen.insert(v.clone())).collect();
            match &distinct[..] {
                [first, _, _, _, _, _, .., last] => format!("{first} … {last}"),
                few => few.join(", "),
            }
        };
        columns.iter().map(|column| values(column.1)).collect()
    };
    let rows = (0..results.experiment.studies.len()).map(row).collect();
    Listing::new("Parameters", strings(&columns.map(|column| column.0)), rows)
}
