//! An experiment after reading: checked, with its defaults filled in and its sweeps expanded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::field::{Field, FieldLabel};
use super::figure::Figures;
use super::{Expectation, Measure};
use crate::numerics::geometry::Resolution;
use crate::numerics::statement::CheckedProblem;
use crate::syntax::{Source, Spanned};

/// What is solved for one case. Its place is that of the value of `level`, `h` or `accuracy`, which
/// is where to point if the solve is too large.
pub type Setup = Spanned<CheckedProblem>;

#[derive(Clone, Debug)]
pub struct Experiment {
    pub source: Source,
    /// Empty if none is given.
    pub title: String,
    pub studies: Vec<Study>,
    pub figures: Figures,
    /// About values that are allowed, but were probably not meant.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Study {
    /// Unique in the experiment.
    pub name: String,
    /// The fields that take more than one value, in the order of [`Field`].
    pub swept: Vec<Field>,
    /// The product of the study's lists, never empty. The mesh varies fastest.
    pub cases: Vec<Case>,
    pub measures: Arc<[Measure]>,
    pub expectations: Vec<Expectation>,
}

/// One combination of a study's values.
#[derive(Clone, Debug)]
pub struct Case {
    /// The value of every field, swept or not, in the order of [`Field`].
    pub labels: Vec<Arc<FieldLabel>>,
    pub setup: Setup,
    /// What errors are measured against; `None` unless a measure needs it.
    pub reference: Option<Box<Setup>>,
}

impl Study {
    /// Groups cases, by index, into series along which only the fields `varied` change.
    pub fn series(&self, cases: impl Iterator<Item = usize>, varied: &[Field]) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut places = FxHashMap::default();
        for index in cases {
            let fixed = self.cases[index].labels.iter().filter(|l| !varied.contains(&l.field));
            let key: Vec<_> = fixed.map(|label| (label.field, label.text.as_str())).collect();
            let place = *places.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(index);
        }
        groups
    }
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
