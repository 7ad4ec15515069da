//! The lists of a study's parameters, and the combinations of their values.

use std::sync::Arc;

use super::names::declared_in;
use crate::experiment::field::{Field, FieldLabel, Tie};
use crate::numerics::formula::{Constant, real_text, same_name};
use crate::syntax::limits::{MAX_BINDINGS, grouped};
use crate::syntax::{Diagnostic, Kind, Value, sweep};

/// A parameter's list as it is written. `None` takes back what earlier layers gave it.
pub struct GivenParameter {
    pub field: Field,
    pub list: Value,
}

impl GivenParameter {
    /// Those of the field `parameters`.
    pub fn read_all(record: &Value) -> Result<Vec<Self>, Diagnostic> {
        let Kind::Record(None, fields) = &record.kind else {
            return Err(record.mismatch("names with their values, as in `(a: [1, 2], b: 3)`"));
        };
        let declared = declared_in(record);
        record
            .checked_fields("Parameters", &Vec::from_iter(declared.iter().map(|it| it.name())))?;
        let given = fields.iter().filter_map(|(key, list)| {
            let field = *declared.iter().find(|field| same_name(field.name(), &key.text))?;
            Some(Self { field, list: list.clone() })
        });
        Ok(given.collect())
    }
}

/// One value for each of a study's parameters.
#[derive(Clone, Default)]
pub struct Binding {
    pub labels: Vec<Arc<FieldLabel>>,
}

impl Binding {
    /// Every combination, with the last varying fastest. Each list may use the parameters before it.
    /// `earlier` is the number of combinations that the study has already.
    pub fn all(parameters: &[&GivenParameter], earlier: usize) -> Result<Vec<Self>, Diagnostic> {
        let mut all = vec![Self::default()];
        for &GivenParameter { field, list } in parameters {
            let mut longer = Vec::new();
            for binding in &all {
                let list = list.with_constants(&binding.constants());
                if (earlier + longer.len()) as f64 + sweep::count(&list)? > MAX_BINDINGS as f64 {
                    return Err(list.error(format!(
                        "with this list the study is over the limit of {} combinations of parameters",
                        grouped(MAX_BINDINGS as f64)
                    )));
                }
                for item in list.items() {
                    let ties = Tie::of_each(item, binding.followed_by(item));
                    for (value, tie) in sweep::expand(item)?.iter().zip(ties) {
                        let number = value.real()?;
                        let label = FieldLabel {
                            field: *field,
                            text: real_text(number),
                            number: Some(number),
                            tie,
                        };
                        longer.push(Self {
                            labels: [&binding.labels[..], &[Arc::new(label)]].concat(),
                        });
                    }
                }
            }
            all = longer;
        }
        Ok(all)
    }

    /// The parameters among a case's labels.
    pub fn among(labels: &[Arc<FieldLabel>]) -> Self {
        Self { labels: labels.iter().filter(|label| label.field.is_parameter()).cloned().collect() }
    }

    pub fn constants(&self) -> Vec<Constant> {
        self.labels.iter().map(|label| (label.field.name(), label.number)).collect()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.labels.iter().find(|label| label.field.name() == name)?.number
    }

    /// The values of some parameters, as a key that is equal where they are.
    pub fn key(&self, used: &[Constant]) -> Vec<Option<u64>> {
        used.iter().map(|(name, _)| self.number(name).map(f64::to_bits)).collect()
    }

    /// The parameters that a value uses, and those that they use.
    pub fn followed_by(&self, value: &Value) -> Vec<Field> {
        let used = value.used_constants();
        let used =
            self.labels.iter().filter(|label| used.iter().any(|it| it.0 == label.field.name()));
        let is_followed =
            |&field: &Field| used.clone().any(|it| it.field == field || it.follows(field));
        self.labels.iter().map(|label| label.field).filter(is_followed).collect()
    }
}
