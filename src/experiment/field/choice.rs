//! The values that a field is given, each read, checked and labelled once.

use std::sync::Arc;

use super::definition::{Change, Definition, Reading};
use super::geometry::Shapes;
use super::label::{FieldLabel, Tie};
use super::list::{Field, study_definitions};
use crate::numerics::geometry::Method;
use crate::numerics::statement::{Statement, StatementError};
use crate::syntax::{self, Diagnostic, Span, Value, sweep};

/// One value of one field.
pub struct FieldChoice {
    pub definition: &'static Definition,
    /// The field's own, then those of the inner fields that it gives.
    pub labels: Vec<Arc<FieldLabel>>,
    span: Span,
    inner_places: Vec<(&'static str, Span)>,
    change: Change,
}

impl FieldChoice {
    /// Every value in a list. Its count must have been found small enough.
    pub fn read_all(
        definition: &'static Definition,
        list: &Value,
        shapes: &Shapes,
    ) -> Result<Vec<Self>, Diagnostic> {
        Self::read_tied(definition, list, shapes, &|_| Vec::new())
    }

    /// The same, where `followed` gives the parameters that an item of the list follows from.
    pub fn read_tied(
        definition: &'static Definition,
        list: &Value,
        shapes: &Shapes,
        followed: &dyn Fn(&Value) -> Vec<Field>,
    ) -> Result<Vec<Self>, Diagnostic> {
        let blank = Statement::default();
        let mut choices = Vec::new();
        for item in sweep::items(list)? {
            let ties = Tie::of_each(item, followed(item));
            for (reading, tie) in definition.read(item, shapes)?.into_iter().zip(ties) {
                let choice = Self::new(definition, reading, item.span, tie);
                let mut alone = blank.clone();
                choice.apply(&mut alone);
                alone.check_values().map_err(|error| choice.place_of(&error).error(error))?;
                choices.push(choice);
            }
        }
        Ok(choices)
    }

    fn new(
        definition: &'static Definition,
        reading: Reading,
        span: Span,
        tie: Option<Arc<Tie>>,
    ) -> Self {
        let Reading { change, shown, inner_values, inner_places } = reading;
        let values = [(definition.name, shown)].into_iter().chain(inner_values);
        let labels = values.filter_map(|(name, shown)| {
            let field = Field::named(name)?;
            Some(Arc::new(FieldLabel {
                field,
                text: shown.text,
                number: shown.number,
                tie: tie.clone(),
            }))
        });
        Self { definition, labels: labels.collect(), span, inner_places, change }
    }

    pub fn apply(&self, statement: &mut Statement) {
        (self.change)(statement);
    }

    pub fn span(&self) -> Span {
        self.span
    }

    /// Where to point for an error in the setting that this gives.
    pub fn place_of(&self, error: &StatementError) -> Span {
        let inner = self.inner_places.iter().find(|(name, _)| Some(*name) == error.inner);
        inner.map_or(self.span, |(_, span)| *span)
    }
}

/// The values of the fields that a study leaves out, written and read as if it gave them.
pub struct Defaults(pub Vec<(Value, FieldChoice)>);

impl Defaults {
    pub fn new(method: Method, shapes: &Shapes) -> Result<Self, Diagnostic> {
        let statement = Statement { method: Some(method), ..Statement::default() };
        let mut defaults = Vec::new();
        for definition in study_definitions() {
            let Some(write) = definition.default else { continue };
            let value = syntax::parse(&write(&statement))?;
            let choice = FieldChoice::read_all(definition, &value, shapes)?.pop();
            defaults.extend(choice.map(|choice| (value, choice)));
        }
        Ok(Self(defaults))
    }

    /// Those whose settings are not among `given`.
    pub fn missing_from<'a>(
        &'a self,
        given: &[&FieldChoice],
    ) -> impl Iterator<Item = &'a FieldChoice> {
        let is_missing = |default: &&FieldChoice| {
            given.iter().all(|choice| choice.definition.setting != default.definition.setting)
        };
        self.0.iter().map(|(_, choice)| choice).filter(is_missing)
    }
}
