//! Values that several kinds of panel take, checked as they are read.

use serde::Deserialize;

use super::column::Column;
use crate::numerics::formula::nearest;
use crate::syntax::{Diagnostic, Spanned, Value};

/// `(low, high)`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct AxisRange(pub [f64; 2]);

impl TryFrom<Value> for AxisRange {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        let what = value.field_name();
        match value.reals()?[..] {
            [low, high] if low < high && (high - low).is_finite() => Ok(Self([low, high])),
            _ => Err(value.error(format!("`{what}` is two numbers, the lower first: `(-1, 1)`"))),
        }
    }
}

/// A title or a label, which may name columns in braces.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Spanned<String>")]
pub struct Template(String);

impl Template {
    pub fn text(template: &Option<Self>) -> Option<String> {
        template.as_ref().map(|template| template.0.clone())
    }
}

impl TryFrom<Spanned<String>> for Template {
    type Error = Diagnostic;

    /// Refuses a slip in a column's name. Any other text in braces stays text.
    fn try_from(text: Spanned<String>) -> Result<Self, Diagnostic> {
        let names: Vec<_> = Column::all().iter().map(|column| column.name()).collect();
        let prose = text.split('$').step_by(2);
        let braced = prose.flat_map(|prose| prose.split('{').skip(1));
        for (name, _) in braced.filter_map(|rest| rest.split_once('}')) {
            // Any short word is near some column's name.
            let is_slip = name.len() > 3 && Column::named(name).is_none();
            if let Some(meant) = nearest(name, &names).filter(|_| is_slip) {
                return Err(text.error(format!("unknown column `{name}`; did you mean `{meant}`?")));
            }
        }
        Ok(Self(text.value))
    }
}

/// An optional number with bounds.
pub fn between(
    number: &Option<Spanned<f64>>,
    field: &str,
    [least, most]: [f64; 2],
    unit: &str,
) -> Result<Option<f64>, Diagnostic> {
    match number {
        Some(number) if !(least..=most).contains(&number.value) => {
            Err(number.error(format!("`{field}` must be between {least} and {most}{unit}")))
        }
        _ => Ok(number.as_ref().map(|number| number.value)),
    }
}
