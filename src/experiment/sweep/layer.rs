//! The layers of settings that make up a case: `defaults`, a study, one of its `cases`, and for the
//! reference solution `reference`. Each replaces what those before it say.

use std::sync::LazyLock;

use serde::de::DeserializeOwned;

use super::given::Given;
use crate::experiment::column::Column;
use crate::experiment::field::{Field, FieldRole, Shapes, study_definitions};
use crate::experiment::parameters::{Binding, GivenParameter};
use crate::syntax::{Diagnostic, Span, Value, at_most_one};

/// A list up to this long is checked even if no case uses it.
const SHORT_LIST: f64 = 100.0;

/// The names of the fields that describe a solve.
fn field_names() -> &'static [&'static str] {
    static NAMES: LazyLock<Vec<&str>> =
        LazyLock::new(|| study_definitions().map(|definition| definition.name).collect());
    &NAMES
}

/// Reads what a record has besides the fields that describe a solve, and checks the names of those.
pub fn read_other_fields<T: DeserializeOwned>(record: &Value) -> Result<T, Diagnostic> {
    refuse_inner_fields(record)?;
    record.read_except(field_names())
}

/// Refuses all but a record `name` whose fields describe a solve, or are among `others`.
pub fn check_field_names(
    record: &Value,
    name: &str,
    others: &[&'static str],
) -> Result<(), Diagnostic> {
    refuse_inner_fields(record)?;
    record.checked_fields(name, &[others, field_names()].concat()).map(drop)
}

fn refuse_inner_fields(record: &Value) -> Result<(), Diagnostic> {
    let all = Field::ALL.into_iter().map(Field::definition);
    for inner in
        all.filter(|field| field.role == FieldRole::Inner && field.name != Field::Family.name())
    {
        let Some(value) = record.field(inner.name) else { continue };
        return Err(value.error(format!("`{}` goes inside `{}`", inner.name, inner.help)));
    }
    Ok(())
}

#[derive(Default)]
pub struct FieldLayer {
    pub span: Span,
    pub given: Vec<Given>,
    pub parameters: Vec<GivenParameter>,
    /// The fields written as `None`, which take back what earlier layers gave them.
    pub cleared: Vec<&'static str>,
    pub reference: Option<Box<FieldLayer>>,
    /// One layer for each of its `cases`.
    pub cases: Vec<FieldLayer>,
}

impl FieldLayer {
    /// From a record whose fields have been found to be known, and given once each.
    pub fn read(
        record: &Value,
        cases: &[Value],
        reference: Option<&Value>,
    ) -> Result<Self, Diagnostic> {
        let mut given: Vec<Given> = Vec::new();
        for definition in study_definitions() {
            let Some(value) = record.field(definition.name) else { continue };
            if let Some(other) = given.iter().find(|g| g.definition.setting == definition.setting) {
                at_most_one(&[&Some(&other.value), &Some(value)])?;
            }
            given.push(Given::new(definition, value)?);
        }
        let names = field_names().iter().copied().chain(["reference", "parameters"]);
        let cleared = names.filter(|name| record.mentions(name) && record.field(name).is_none());
        Ok(Self {
            span: record.head(),
            given,
            parameters: record
                .field("parameters")
                .map_or(Ok(Vec::new()), GivenParameter::read_all)?,
            cleared: cleared.collect(),
            reference: reference.map(Self::read_reference).transpose()?.map(Box::new),
            cases: cases.iter().map(Self::read_case).collect::<Result<_, _>>()?,
        })
    }

    fn read_case(value: &Value) -> Result<Self, Diagnostic> {
        check_field_names(value, "Case", &["reference", "parameters"])?;
        Self::read(value, &[], value.field("reference"))
    }

    fn read_reference(value: &Value) -> Result<Self, Diagnostic> {
        if value.components().is_some() || value.read::<f64>().is_ok() {
            let wanted = "the fields in which the reference differs, as in `(level: 10)`";
            return Err(value.mismatch(wanted));
        }
        check_field_names(value, "Reference", &[])?;
        let layer = Self::read(&value.with_constants(&Column::case_constants()), &[], None)?;
        if layer.given.is_empty() {
            return Err(value.error("say how the reference differs, as in `(level: 10)`"));
        }
        for given in &layer.given {
            given.fixed_count.map_or(Ok(()), |count| given.check_one_solve(count))?;
        }
        Ok(Self { span: value.span, ..layer })
    }

    /// Reads its short lists, so that a slip in one is found even if no case uses it.
    pub fn check(&self, shapes: &Shapes) -> Result<(), Diagnostic> {
        let is_short = |given: &&Given| given.fixed_count.is_some_and(|it| it.cases <= SHORT_LIST);
        for given in self.given.iter().filter(is_short) {
            given.choices(&Binding::default(), shapes)?;
        }
        self.reference.as_ref().map_or(Ok(()), |reference| reference.check(shapes))
    }
}
