//! Values that several kinds of panel take, checked as they are read.

use crate::experiment::column::Column;
use crate::experiment::parameters::declared_in;
use crate::numerics::formula::nearest;
use crate::syntax::{Diagnostic, Spanned, Value, deserialize_with};

/// `(low, high)`.
#[derive(Clone, Copy, Debug)]
pub struct AxisRange(pub [f64; 2]);

deserialize_with!(AxisRange::read);

impl AxisRange {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let what = value.field_name();
        match value.reals()?[..] {
            [low, high] if low < high && (high - low).is_finite() => Ok(Self([low, high])),
            _ => Err(value.error(format!("`{what}` is two numbers, the lower first: `(-1, 1)`"))),
        }
    }
}

/// A title or a label, which may name columns in braces.
#[derive(Clone, Debug)]
pub struct Template(String);

deserialize_with!(Template::read);

impl Template {
    /// Refuses a slip in a column's name. Any other text in braces stays text.
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let text = value.text()?;
        let parameters = declared_in(value);
        let names: Vec<_> = Column::with_parameters(&parameters).map(Column::name).collect();
        let prose = text.split('$').step_by(2);
        let braced = prose.flat_map(|prose| prose.split('{').skip(1));
        for (name, _) in braced.filter_map(|rest| rest.split_once('}')) {
            // Any short word is near some column's name.
            let is_slip = name.len() > 3 && Column::named(name, &parameters).is_none();
            if let Some(meant) = nearest(name, &names).filter(|_| is_slip) {
                return Err(
                    value.error(format!("unknown column `{name}`; did you mean `{meant}`?"))
                );
            }
        }
        Ok(Self(text))
    }

    pub fn text(template: &Option<Self>) -> Option<String> {
        template.as_ref().map(|template| template.0.clone())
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
