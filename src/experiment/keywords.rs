//! The fields and the measures of one problem, as a program gives them: each as text, with no sweep.

use serde::Deserialize;

use super::field::{Choice, Shapes, study_definitions};
use super::hints::hints;
use super::options::{as_written, quoted};
use super::sweep::{FieldLayer, read_other_fields};
use super::{Case, Experiment, Measure, Study, figure};
use crate::numerics::statement::Setting;
use crate::syntax::{self, Refusal, Source};

/// Fields that were given together, read as those of a study are.
pub struct Keywords {
    pub choices: Vec<Choice>,
    /// What the fields that were given as `None` take back.
    pub cleared: Vec<Setting>,
    /// About values that are allowed, but were probably not meant.
    pub warnings: Vec<String>,
}

/// A problem has only the fields that describe a solve.
#[derive(Deserialize)]
#[serde(rename = "Problem")]
struct NoOtherFields {}

impl Keywords {
    /// From pairs of a field and its value as typed.
    pub fn read(fields: &[(&str, &str)]) -> Result<Self, Refusal> {
        let written =
            |&(name, typed): &(&str, &str)| format!("{}: {},", quoted(name), as_written(typed));
        let text = format!("({})", fields.iter().map(written).collect::<String>());
        let record = syntax::parse_typed(&text)?;
        let NoOtherFields {} = read_other_fields(&record)?;
        let layer = FieldLayer::read(&record, &[], None)?;
        let mut choices = Vec::new();
        for given in &layer.given {
            let named = |cause: &str| format!("{}: {cause}", given.definition.name);
            if given.count.cases > 1.0 {
                let cause = "a problem takes one value of each field; `sweep` takes lists";
                return Err(Refusal::new(named(cause)));
            }
            let read = Choice::read_all(given.definition, &given.value, &Shapes::default());
            choices.extend(
                read.map_err(|fault| Refusal { message: named(&fault.message), ..fault.into() })?,
            );
        }
        let cleared = study_definitions().filter(|field| layer.cleared.contains(&field.name));
        Ok(Self {
            choices,
            cleared: cleared.map(|field| field.setting).collect(),
            warnings: hints(&record).into_iter().map(|hint| hint.message).collect(),
        })
    }
}

impl Measure {
    /// One measure as typed, if it suits the case.
    pub fn typed(text: &str, case: &Case) -> Result<Self, Refusal> {
        let value = syntax::parse_typed(text)?;
        let measure = Self::read(&value)?;
        if measure.kind.is_error() && case.reference.is_none() {
            let name = measure.kind.name();
            return Err(Refusal::new(format!("`{name}` needs a `reference` to compare with")));
        }
        measure.check(case)?;
        Ok(measure)
    }
}

impl Experiment {
    /// One case that measures nothing, with `figures` as typed.
    pub fn of_case(case: Case, figures: &str) -> Result<Self, Refusal> {
        let studies = vec![Study {
            name: case.setup.shape.name.clone(),
            swept: Vec::new(),
            cases: vec![case],
            measures: [].into(),
            expectations: Vec::new(),
        }];
        let source = Source::new("figures", figures);
        let figures = syntax::parse_typed(figures)
            .and_then(|list| figure::parse(Some(&list), &studies, &Shapes::default()))?;
        Ok(Self {
            source,
            title: String::new(),
            studies,
            figures,
            files: Vec::new(),
            warnings: Vec::new(),
        })
    }
}
