//! One combination of a study's values.

use std::sync::Arc;

use super::field::{Field, FieldLabel};
use crate::numerics::geometry::Resolution;
use crate::numerics::statement::CheckedProblem;
use crate::syntax::Spanned;

/// What is solved for one case. Its place is that of the value of `level`, `h` or `accuracy`, which
/// is where to point if the solve is too large.
pub type Setup = Spanned<CheckedProblem>;

#[derive(Clone, Debug)]
pub struct Case {
    /// The value of every field, swept or not, in the order of [`Field`].
    pub labels: Vec<Arc<FieldLabel>>,
    pub setup: Setup,
    /// What errors are measured against; `None` unless a measure needs it.
    pub reference: Option<Box<Setup>>,
}

impl Case {
    pub fn label(&self, field: Field) -> Option<&FieldLabel> {
        self.labels.iter().find(|label| label.field == field).map(Arc::as_ref)
    }

    /// Whether the reference differs in mesh width alone, so that a rate fit can allow for it.
    pub fn reference_is_a_refinement(&self) -> bool {
        let written = |setup: &Setup| {
            let mut problem = setup.problem.clone();
            // Quadrature widths follow h, so compare the rules as written.
            problem.discretisation.quadrature = self.setup.problem.discretisation.quadrature;
            problem.discretisation.resolution = Resolution::Level(0);
            problem.discretisation.tolerance = 0.0;
            problem.max_iterations = 0;
            (Arc::as_ptr(&setup.shape), problem, setup.quadrature.clone(), setup.averaging)
        };
        self.reference.as_ref().is_some_and(|reference| {
            reference.accuracy.or(self.setup.accuracy).is_none()
                && written(reference) == written(&self.setup)
        })
    }
}
