//! The values of fields, as a case keeps them.

use super::list::Field;

/// The value of one field, as tables and legends show it.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldLabel {
    pub field: Field,
    /// Equal values have equal text: `30`, `Koch`, `0.311+2.289e-9i`, `h^1.5`.
    pub text: String,
    /// The value, if it is a real number.
    pub number: Option<f64>,
}
