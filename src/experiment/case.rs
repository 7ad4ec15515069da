//! One combination of a study's values.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::field::{Field, FieldLabel};
use crate::numerics::statement::CheckedProblem;
use crate::syntax::Spanned;

/// What is solved for one case. Its place is that of the value of `level`, `h` or `accuracy`, which
/// is where to point if the solve is too large.
pub type Setup = Spanned<CheckedProblem>;

#[derive(Clone, Debug)]
pub struct Case {
    /// The value of every parameter and field, swept or not, in the order of [`Field`].
    pub labels: Vec<Arc<FieldLabel>>,
    pub setup: Setup,
    /// What errors are measured against; `None` unless a measure needs it.
    pub reference: Option<Box<Setup>>,
}

impl Case {
    pub fn label(&self, field: Field) -> Option<&FieldLabel> {
        self.labels.iter().find(|label| label.field == field).map(Arc::as_ref)
    }

    /// Those that any of the cases has, by name.
    pub fn parameters<'a>(cases: impl IntoIterator<Item = &'a Self>) -> Vec<Field> {
        let fields = |case: &'a Self| case.labels.iter().map(|label| label.field);
        let all =
            cases.into_iter().flat_map(|case| fields(case).take_while(|it| it.is_parameter()));
        all.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// A field's value as text, by which equal values are known.
    pub fn text(&self, field: Field) -> Option<&str> {
        self.label(field).map(|label| label.text.as_str())
    }

    /// The reference, if it solves the very problem that the case does, however it is discretised.
    pub fn reference_of_same_problem(&self) -> Option<&Setup> {
        self.reference.as_deref().filter(|reference| {
            let [shape, other] = [&self.setup.shape, &reference.shape];
            reference.problem.has_same_physics(&self.setup.problem)
                && reference.averaging == self.setup.averaging
                && (Arc::ptr_eq(shape, other)
                    || shape.scatterer.geometry() == other.scatterer.geometry())
        })
    }

    /// The same, if both also have one method and a mesh that was given, not searched for.
    pub fn reference_of_same_method(&self) -> Option<&Setup> {
        self.reference_of_same_problem().filter(|reference| {
            reference.accuracy.or(self.setup.accuracy).is_none()
                && reference.problem.discretisation.method
                    == self.setup.problem.discretisation.method
        })
    }

    /// Whether the reference has the case's own kind of element, on a mesh of its own.
    pub fn reference_is_a_refinement(&self) -> bool {
        let kind = |setup: &Setup| {
            (setup.problem.discretisation.degree, setup.problem.discretisation.grading)
        };
        self.reference_of_same_method().is_some_and(|other| kind(other) == kind(&self.setup))
    }
}
