//! An experiment, its outcome and their table, read together.

use polars_core::prelude::PolarsResult;

use super::table::{Join, ResultFrame, TableCell, ValuePlace};
use crate::experiment::figure::{Column, Trace, Variable};
use crate::experiment::{Case, Experiment, Field, Measure, Study};
use crate::numerics::digits::rounded;
use crate::pipeline::{CaseOutcome, Outcome};

#[derive(Clone, Copy)]
pub struct Results<'a> {
    pub experiment: &'a Experiment,
    pub outcome: &'a Outcome,
    pub table: &'a ResultFrame,
}

/// One case of a study, and what came of it.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub study: &'a Study,
    pub case: &'a Case,
    pub outcome: &'a CaseOutcome,
    table: &'a ResultFrame,
    /// The table's row for the case alone.
    row: usize,
}

impl<'a> Results<'a> {
    pub fn run(self, study: usize, case: usize) -> Run<'a> {
        Run {
            study: &self.experiment.studies[study],
            case: &self.experiment.studies[study].cases[case],
            outcome: &self.outcome.studies[study][case],
            table: self.table,
            row: self.table.case_rows(study, &[case])[0],
        }
    }

    /// Variables of a study, in those of some cases where their values may be drawn.
    pub fn join(
        self,
        study: usize,
        cases: &[usize],
        variables: &[&Variable],
    ) -> PolarsResult<Join<'a>> {
        Join::new(
            self.table,
            (study, &self.experiment.studies[study].measures),
            cases,
            variables,
            true,
        )
    }

    /// The measure whose values a curve shows upwards, if any.
    pub fn measure_of(self, trace: &Trace) -> Option<&'a Measure> {
        Some(&self.experiment.studies[trace.study].measures[trace.y.measure()?])
    }
}

impl Run<'_> {
    /// Empty for a column that belongs to a measure.
    pub fn cell(self, column: Column) -> TableCell {
        self.table.cell(ValuePlace { row: self.row, probe: 0 }, column)
    }

    /// Those of the experiment.
    pub fn parameters(&self) -> &[Field] {
        &self.table.parameters
    }

    /// Such as "k = 30, level = 8": the swept fields, but for `except`.
    pub fn describe(self, except: &[Field]) -> String {
        let swept = self.study.swept.iter().filter(|field| !except.contains(field));
        let parts =
            swept.filter_map(|&field| Some(format!("{} = {}", field.name(), self.field(field)?)));
        parts.collect::<Vec<_>>().join(", ")
    }

    /// The value that a field was given, for reading.
    pub fn field(self, field: Field) -> Option<String> {
        let label = self.case.label(field)?;
        Some(label.number.map_or_else(|| label.text.clone(), |number| rounded(number, 6)))
    }

    pub fn dimension(self) -> usize {
        self.case.setup.shape.scatterer.dimension()
    }
}

/// The value that all the items have, if there are any and they agree.
pub fn shared<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|first| items.all(|other| other == *first))
}

/// Names a value: its quantity, with its measure and probe where the study has several of them.
/// `probe` is counted within the measure.
pub fn subject(study: &Study, variable: &Variable, probe: usize) -> String {
    let name = variable.name();
    let Some(measure) = variable.measure().map(|at| &study.measures[at]) else {
        return name.to_owned();
    };
    let alike = study.measures.iter().filter(|other| other.quantity(name).is_some());
    let named = measure
        .name
        .as_ref()
        .filter(|_| measure.quantity(name).is_some())
        .map_or(name.to_owned(), |given| format!("{name} ({given})"));
    if measure.kind.rows() > 1 || (measure.name.is_none() && alike.count() > 1) {
        format!("{named}, probe {}", measure.first_probe + probe)
    } else {
        named
    }
}
