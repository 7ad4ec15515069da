//! The values of fields, as a case keeps them.

use std::sync::Arc;

use super::list::Field;
use crate::syntax::Value;

/// The value of one field, as tables and legends show it.
#[derive(Clone, Debug)]
pub struct FieldLabel {
    pub field: Field,
    /// Equal values have equal text: `30`, `Koch`, `0.311+2.289e-9i`, `h^1.5`.
    pub text: String,
    /// The value, if it is a real number.
    pub number: Option<f64>,
    pub tie: Option<Arc<Tie>>,
}

/// How a value follows from parameters. As they change, it changes with them along one curve.
#[derive(Debug)]
pub struct Tie {
    /// Those that it uses, and those that they use.
    pub parameters: Vec<Field>,
    /// The item of the field's list that gave it, and which of that item's values it is.
    pub written: Arc<str>,
    pub position: usize,
}

impl Tie {
    /// One for each value that an item of a list stands for; `None` if it follows no `parameters`.
    pub fn of_each(
        item: &Value,
        parameters: Vec<Field>,
    ) -> impl Iterator<Item = Option<Arc<Self>>> {
        let written: Option<Arc<str>> =
            (!parameters.is_empty()).then(|| item.text().unwrap_or_else(|_| item.to_line()).into());
        (0..).map(move |position| {
            let written = written.clone()?;
            Some(Arc::new(Self { parameters: parameters.clone(), written, position }))
        })
    }
}

impl FieldLabel {
    pub fn follows(&self, parameter: Field) -> bool {
        self.tie.as_ref().is_some_and(|tie| tie.parameters.contains(&parameter))
    }
}

/// Values are equal however they came about.
impl PartialEq for FieldLabel {
    fn eq(&self, other: &Self) -> bool {
        (self.field, &self.text, self.number) == (other.field, &other.text, other.number)
    }
}
