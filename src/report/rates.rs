//! The rates of an experiment: those that it expects, and that of every other sequence of errors.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::fit::{self, Model, Sample};
use super::results::{Results, Row};
use crate::experiment::figure::{Column, FINEST};
use crate::experiment::{Against, Condition, Field, RateBand, Study};

/// One value of one measure, along a sequence of cases.
#[derive(Clone, Copy)]
pub struct Sequence<'a> {
    pub study: usize,
    pub cases: &'a [usize],
    pub measure: usize,
    pub quantity: &'static str,
    /// Counted within the measure.
    pub probe: usize,
    pub against: Against,
}

/// A fitted rate, and what was expected of it.
#[derive(Clone, Debug, Serialize)]
pub struct Rate {
    pub study: String,
    /// The swept fields that are fixed along the fit: "k = 30".
    pub case: String,
    pub measure: Option<String>,
    pub quantity: &'static str,
    pub probe: usize,
    /// The column that it is fitted against.
    pub against: &'static str,
    /// `None` with fewer than two usable cases.
    pub rate: Option<f64>,
    /// Of the plain least-squares line through the same cases.
    pub slope: Option<f64>,
    /// Such as "levels 9, 10, 11".
    pub fitted_over: String,
    /// The plain slope from each usable case to the next.
    pub step_rates: Vec<f64>,
    pub expected: Option<f64>,
    pub within: Option<f64>,
    pub at_least: Option<f64>,
    /// `None` if nothing was expected.
    pub passed: Option<bool>,
    #[serde(skip)]
    pub(super) study_index: usize,
    #[serde(skip)]
    pub(super) measure_index: usize,
    #[serde(skip)]
    pub(super) cases: Vec<usize>,
    /// Each usable case from coarse to fine, with its error and the slope from the one before.
    #[serde(skip)]
    pub(super) steps: Vec<(usize, f64, Option<f64>)>,
}

impl Rate {
    /// The quantity, and which measure of it if there are several.
    pub(super) fn subject(&self, results: Results) -> String {
        let study = &results.experiment.studies[self.study_index];
        subject(study, self.measure_index, self.quantity, self.probe)
    }

    /// Such as "2 ± 0.2"; empty if nothing was expected.
    pub(super) fn band(&self) -> String {
        let short = |number: f64| super::results::rounded(number, 4);
        match (self.expected, self.within, self.at_least) {
            (Some(is), Some(within), _) => format!("{} ± {}", short(is), short(within)),
            (_, _, Some(least)) => format!("at least {}", short(least)),
            _ => String::new(),
        }
    }
}

/// Names a row of the results, given its number in the column `probe`.
pub fn subject(study: &Study, measure: usize, quantity: &str, probe: usize) -> String {
    let own = &study.measures[measure];
    let alike = study.measures.iter().filter(|other| other.quantity(quantity).is_some());
    let named =
        own.name.as_ref().map_or(quantity.to_owned(), |name| format!("{quantity} ({name})"));
    if own.kind.rows() > 1 || (own.name.is_none() && alike.count() > 1) {
        format!("{named}, probe {probe}")
    } else {
        named
    }
}

pub fn fit_all(results: Results) -> Vec<Rate> {
    let mut rates = Vec::new();
    for (index, study) in results.experiment.studies.iter().enumerate() {
        let mut own = expected_rates(results, index);
        let covered = |rate: &Rate| {
            rate.cases.iter().map(|&case| (rate.measure_index, case)).collect::<Vec<_>>()
        };
        let covered: FxHashSet<_> = own.iter().flat_map(covered).collect();
        let errors = study.measures.iter().enumerate().filter(|(_, m)| m.kind.is_error());
        for (measure, quantity) in errors.map(|(i, measure)| (i, measure.quantities[0].name)) {
            let against = natural_abscissa(&study.swept);
            let rest = (0..study.cases.len()).filter(|&case| !covered.contains(&(measure, case)));
            for cases in &study.series(rest, &against.varied_fields(&study.swept)) {
                let sequence =
                    Sequence { study: index, cases, measure, quantity, probe: 0, against };
                own.extend((cases.len() > 1).then(|| sequence.fit(results, FINEST, None)));
            }
        }
        own.sort_by_key(|rate| (rate.measure_index, rate.probe, rate.cases[0]));
        rates.extend(own);
    }
    rates
}

fn expected_rates(results: Results, index: usize) -> Vec<Rate> {
    let study = &results.experiment.studies[index];
    let mut rates = Vec::new();
    for expectation in &study.expectations {
        let Condition::Rate { band, against, finest } = expectation.condition else { continue };
        let cases = (0..study.cases.len()).filter(|&c| expectation.filter.selects(&study.cases[c]));
        for cases in &study.series(cases, &against.varied_fields(&study.swept)) {
            for target in &expectation.targets {
                let (measure, quantity) = (target.measure, target.quantity);
                for probe in target.probes.clone().map(|p| p - study.measures[measure].first_probe)
                {
                    let sequence =
                        Sequence { study: index, cases, measure, quantity, probe, against };
                    rates.push(sequence.fit(results, finest, Some(band)));
                }
            }
        }
    }
    rates
}

/// The mesh if it is swept, else the degree, else a quadrature width.
fn natural_abscissa(swept: &[Field]) -> Against {
    let against = |field: &Field| match field {
        Field::Accuracy => Some(Against::Unknowns),
        _ => Column::of(*field).against(),
    };
    swept.iter().rev().find_map(against).unwrap_or(Against::MeshWidth)
}

impl Sequence<'_> {
    /// Over the `finest` of the cases that converged and are not their own reference.
    pub fn fit(self, results: Results, finest: usize, band: Option<RateBand>) -> Rate {
        let study = &results.experiment.studies[self.study];
        let measure = &study.measures[self.measure];
        let first = results.run(self.study, self.cases[0]);
        let model = self.model(study);
        let sample = |&case: &usize| {
            let row = results.run(self.study, case).row(self.measure, self.quantity, self.probe)?;
            Some((case, row, self.sample(row, model)?))
        };
        let mut usable: Vec<_> = self.cases.iter().filter_map(sample).collect();
        usable.sort_by(|a, b| b.2.size.total_cmp(&a.2.size));
        // Two values of `h` may give one mesh, which counts once.
        usable.dedup_by(|a, b| a.2.size == b.2.size);

        let samples: Vec<Sample> = usable.iter().map(|entry| entry.2).collect();
        let start = usable.len().saturating_sub(finest);
        let rate = fit::rate(&samples[start..], model);
        let step = |i: usize| fit::slope(&samples[i.saturating_sub(1)..=i]);
        let steps: Vec<_> =
            (0..usable.len()).map(|i| (usable[i].0, samples[i].error, step(i))).collect();
        let (expected, within, at_least) = match band {
            Some(RateBand::Near { is, within }) => (Some(is), Some(within), None),
            Some(RateBand::AtLeast(least)) => (None, None, Some(least)),
            None => (None, None, None),
        };
        let passed = band.map(|band| {
            rate.is_some_and(|rate| match band {
                RateBand::Near { is, within } => (rate - is).abs() <= within,
                RateBand::AtLeast(least) => rate >= least,
            })
        });
        Rate {
            study: study.name.clone(),
            case: first.describe(&self.against.varied_fields(&study.swept)),
            measure: measure.name.clone(),
            quantity: self.quantity,
            probe: measure.first_probe + self.probe,
            against: Column::along(self.against).name(),
            rate,
            slope: fit::slope(&samples[start..]),
            fitted_over: self.name_cases(usable[start..].iter().map(|entry| entry.1).collect()),
            step_rates: steps.iter().filter_map(|step| step.2).collect(),
            expected,
            within,
            at_least,
            passed,
            study_index: self.study,
            measure_index: self.measure,
            cases: self.cases.to_vec(),
            steps,
        }
    }

    fn model(self, study: &Study) -> Model {
        let refines = |&case: &usize| study.cases[case].reference_is_a_refinement();
        let by_mesh = self.against.varied_fields(&study.swept).contains(&Field::Level)
            && matches!(self.against, Against::MeshWidth | Against::Unknowns);
        match &study.measures[self.measure].kind {
            kind if !(kind.is_error() && by_mesh && self.cases.iter().all(refines)) => Model::Plain,
            kind if kind.is_projection_error() => Model::Orthogonal,
            _ => Model::Parallel,
        }
    }

    fn sample(self, row: Row, model: Model) -> Option<Sample> {
        let abscissa = row.cell(Column::along(self.against)).number()?;
        let (size, power) = match self.against {
            Against::Unknowns => (1.0 / abscissa, row.run.dimension() as i32),
            Against::Degree => (1.0 / (abscissa + 1.0), 1),
            Against::MeshWidth | Against::Width(_) => (abscissa, 1),
        };
        let outcome = row.run.outcome;
        let reference_ratio = match (model, &outcome.solved, &outcome.reference) {
            (Model::Plain, ..) => 0.0,
            (_, own, reference) => {
                (reference.as_ref()?.mesh_width / own.as_ref()?.mesh_width).powi(power)
            }
        };
        let error = row.value().norm();
        let is_usable = row.converged() && !row.is_trivial() && reference_ratio < 1.0 - 1e-9;
        (is_usable && error > 0.0 && error.is_finite()).then_some(Sample {
            size,
            error,
            reference_ratio,
        })
    }

    fn name_cases(self, rows: Vec<Row>) -> String {
        let by_level = matches!(self.against, Against::MeshWidth | Against::Unknowns)
            && rows.iter().all(|row| row.run.study.swept.contains(&Field::Level));
        let column = if by_level { Column::Level } else { Column::along(self.against) };
        let values: Vec<_> = rows.iter().map(|row| row.cell(column).to_string()).collect();
        if values.is_empty() {
            String::new()
        } else {
            format!("{} {}", column.name(), values.join(", "))
        }
    }
}
