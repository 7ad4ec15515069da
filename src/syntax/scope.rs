//! Names that stand for numbers in the expressions of a tree, such as a study's parameters.
//!
//! Only a reader knows which text is an expression. So the text is left as it is, and each value
//! carries the names, for [`Value::formula`] to use.

use std::sync::Arc;

use super::value::{Kind, Value};
use crate::numerics::digits::rounded;
use crate::numerics::formula::{Constant, names_in, same_name};

/// The text in these fields is never an expression.
const PLAIN_FIELDS: [&str; 2] = ["name", "file"];

impl Value {
    /// This tree, in which `constants` are known too. They replace any of the same names.
    pub fn with_constants(&self, constants: &[Constant]) -> Self {
        if constants.is_empty() {
            return self.clone();
        }
        let is_kept = |old: &&Constant| constants.iter().all(|new| new.0 != old.0);
        let kept = self.constants().iter().filter(is_kept);
        self.in_scope(&Arc::new(constants.iter().chain(kept).copied().collect()))
    }

    fn in_scope(&self, scope: &Arc<Vec<Constant>>) -> Self {
        Self { scope: Some(Arc::clone(scope)), ..self.with_children(&mut |it| it.in_scope(scope)) }
    }

    /// Those of its constants that it names anywhere.
    pub fn used_constants(&self) -> Vec<Constant> {
        let names = |value: &Self, name: &str| {
            let Kind::Text(text) = &value.kind else { return false };
            !PLAIN_FIELDS.iter().any(|field| same_name(value.field_name(), field))
                && names_in(text).any(|written| same_name(written, name))
        };
        let is_used = |(name, _): &Constant| self.any(&|value| names(value, name));
        self.constants().iter().copied().filter(is_used).collect()
    }

    /// What follows a name, to say which numbers it was made with: " (a = 1, b = 2)", or nothing.
    pub fn constants_aside(&self) -> String {
        let equation = |(name, value): Constant| Some(format!("{name} = {}", rounded(value?, 6)));
        let used: Vec<_> = self.used_constants().into_iter().filter_map(equation).collect();
        if used.is_empty() { String::new() } else { format!(" ({})", used.join(", ")) }
    }
}
