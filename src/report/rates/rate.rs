//! A fitted rate, and the table of them.

use polars_core::prelude::{DataFrame, PolarsResult};
use serde::Serialize;

use crate::experiment::figure::Column;
use crate::experiment::{Field, FieldLabel, RateBand};
use crate::numerics::digits::rounded;
use crate::report::results::{Results, Run, shared};
use crate::report::table::{TableCell, tabulate};

/// A legend shows two decimals, so it would show a smaller correction as none.
const VISIBLE_CORRECTION: f64 = 0.005;

/// A fitted rate, and what was expected of it.
#[derive(Default, Serialize)]
pub struct Rate {
    pub study: String,
    /// The swept fields that are fixed along the fit: "k = 30".
    pub case: String,
    pub measure: Option<String>,
    /// Or a column, or a formula.
    pub quantity: String,
    pub probe: usize,
    /// The column or formula that it is fitted against.
    pub against: String,
    /// `None` if there is a `reason`.
    pub rate: Option<f64>,
    /// Of the plain least-squares line through the same cases.
    pub slope: Option<f64>,
    /// Such as "level 9, 10, 11".
    pub fitted_over: String,
    /// The plain slope from each usable case to the next.
    pub step_rates: Vec<f64>,
    pub expected: Option<f64>,
    pub within: Option<f64>,
    pub at_least: Option<f64>,
    /// `None` if nothing was expected.
    pub passed: Option<bool>,
    /// The number of cases in the fit.
    pub points: usize,
    /// Why there is no rate.
    pub reason: Option<String>,
    /// What makes the rate less sure.
    pub note: Option<String>,
    /// The quantity, and which measure of it if there are several.
    #[serde(skip)]
    pub subject: String,
    #[serde(skip)]
    pub study_index: usize,
    #[serde(skip)]
    pub measure_index: usize,
    #[serde(skip)]
    pub cases: Vec<usize>,
    /// Each usable case, from coarse to fine.
    #[serde(skip)]
    pub steps: Vec<ConvergenceStep>,
    /// With a rate, each fitted case, and its value as it would be against an exact reference.
    #[serde(skip)]
    pub corrected: Vec<(usize, f64)>,
    /// Whether it is of or against a time.
    #[serde(skip)]
    pub is_timed: bool,
    /// Whether the errors leave the rate in doubt.
    #[serde(skip)]
    pub is_unsure: bool,
    /// Whether the true widths of the fitted cases are those that were asked for.
    #[serde(skip)]
    pub has_widths_as_asked: bool,
}

pub struct ConvergenceStep {
    pub case: usize,
    pub error: f64,
    /// The plain slope from the case before.
    pub rate: Option<f64>,
}

impl Rate {
    /// With the verdict of an expectation. Only a sure rate can meet one.
    pub(super) fn expecting(self, band: RateBand) -> Self {
        let sure = self.rate.filter(|_| !self.is_unsure);
        let meets = |is_inside: &dyn Fn(f64) -> bool| Some(sure.is_some_and(is_inside));
        match band {
            RateBand::Near { is, within } => Self {
                expected: Some(is),
                within: Some(within),
                passed: meets(&|rate| (rate - is).abs() <= within),
                ..self
            },
            RateBand::AtLeast(least) => {
                Self { at_least: Some(least), passed: meets(&|rate| rate >= least), ..self }
            }
        }
    }

    /// Whether allowing for the reference's own error has moved it from the plain slope.
    pub fn is_corrected(&self) -> bool {
        let both = self.rate.zip(self.slope);
        both.is_some_and(|(rate, slope)| (rate - slope).abs() >= VISIBLE_CORRECTION)
    }

    /// Such as "2 ± 0.2"; empty if nothing was expected.
    pub fn band(&self) -> String {
        let short = |number: f64| rounded(number, 4);
        match (self.expected.zip(self.within), self.at_least) {
            (Some((is, within)), _) => format!("{} ± {}", short(is), short(within)),
            (None, Some(least)) => format!("at least {}", short(least)),
            (None, None) => String::new(),
        }
    }
}

/// The columns of `rates.csv`. It is the same in every run, so it has no rate that involves a time.
pub fn frame(results: Results, rates: &[Rate]) -> PolarsResult<DataFrame> {
    let rates: Vec<_> = rates.iter().filter(|rate| !rate.is_timed).collect();
    let each = |name: &str, cell: &dyn Fn(&Rate) -> TableCell| {
        tabulate(name, rates.len(), &|row| cell(rates[row]))
    };
    // A column that changes along a fit is left empty.
    let common = |name: &str, cell: &dyn Fn(Run) -> TableCell| {
        each(name, &|rate| {
            let cells = rate.cases.iter().map(|&case| cell(results.run(rate.study_index, case)));
            shared(cells).unwrap_or(TableCell::Empty)
        })
    };
    use Column::{Degree, Geometry, K, M, MIm, MRe, Method, Quadrature, Study};
    let standard = [Study, Geometry, Method, K, M, MRe, MIm, Degree, Quadrature];
    let mut columns =
        Vec::from_iter(standard.iter().map(|&c| common(c.name(), &|run| run.cell(c))));

    let is_new = |field: &Field| standard.iter().all(|column| column.name() != field.name());
    let is_swept =
        |field: &Field| results.experiment.studies.iter().any(|it| it.swept.contains(field));
    let swept = Field::ALL.into_iter().filter(is_swept).filter(is_new);
    for field in swept.chain(results.table.parameters.iter().copied()) {
        columns.push(common(field.name(), &|run| match run.case.label(field) {
            Some(FieldLabel { number: Some(number), .. }) => TableCell::real(*number),
            label => TableCell::optional_text(label.map(|label| &label.text)),
        }));
    }

    columns.extend(FIT_COLUMNS.iter().map(|(name, cell)| each(name, cell)));
    DataFrame::new(rates.len(), columns)
}

type FitColumn = (&'static str, fn(&Rate) -> TableCell);

/// The columns that follow those of the cases.
const FIT_COLUMNS: [FitColumn; 15] = [
    ("measure", |rate| TableCell::optional_text(rate.measure.as_ref())),
    ("quantity", |rate| TableCell::text(&rate.quantity)),
    ("probe", |rate| TableCell::Count(rate.probe)),
    ("against", |rate| TableCell::text(&rate.against)),
    ("rate", |rate| TableCell::real(rate.rate)),
    ("slope", |rate| TableCell::real(rate.slope)),
    ("expected", |rate| TableCell::real(rate.expected)),
    ("within", |rate| TableCell::real(rate.within)),
    ("at_least", |rate| TableCell::real(rate.at_least)),
    ("passed", |rate| rate.passed.map_or(TableCell::Empty, TableCell::Flag)),
    ("fitted_over", |rate| TableCell::text(&rate.fitted_over)),
    ("step_rates", |rate| TableCell::Text(spaced(&rate.step_rates))),
    ("points", |rate| TableCell::Count(rate.points)),
    ("reason", |rate| TableCell::optional_text(rate.reason.as_ref())),
    ("note", |rate| TableCell::optional_text(rate.note.as_ref())),
];

fn spaced(numbers: &[f64]) -> String {
    numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::{Experiment, Source};

    #[test]
    fn no_parameter_can_have_the_heading_of_a_fit() {
        for (name, _) in FIT_COLUMNS {
            let text =
                format!("(studies: [(geometry: Square, k: 1, m: 1, parameters: ({name}: 1))])");
            let refusal = Experiment::parse(Source::new("a.ron", &text)).unwrap_err();
            assert!(refusal.message.contains("give the parameter another"), "{refusal}");
        }
    }
}
