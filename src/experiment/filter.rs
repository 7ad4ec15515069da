//! `where: (k: 30)`: a choice among a study's cases.

use super::shapes::Shapes;
use super::value::Value;
use super::{Case, Diagnostic};

/// The default selects every case.
#[derive(Clone, Debug, Default)]
pub struct Filter {}

impl Filter {
    /// Refuses a filter that selects none of `cases`.
    pub(super) fn read(value: &Value, cases: &[Case], shapes: &Shapes) -> Result<Self, Diagnostic> {
        todo!()
    }

    pub fn selects(&self, case: &Case) -> bool {
        todo!()
    }
}
