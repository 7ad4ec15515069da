//! The tasks that are solved, one after another, for one problem with an accuracy.

use std::sync::Arc;

use super::task::StudyPlace;
use crate::measure::SolveEvidence;
use crate::numerics::{Accuracy, AccuracySearch};
use crate::pipeline::stage::Solve;

/// How far the search for a reference goes on after it has reached its accuracy, so that the
/// reference is better than the case that is compared with it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ExtraRefinement {
    /// Further refinements of the mesh or the degree.
    pub steps: u32,
    pub least_degree: usize,
}

/// The number of the case whose values a search must make accurate, if there is one. No other case
/// shares that search, so that none changes another's values.
pub type Owner = Option<usize>;

pub struct Search {
    pub accuracy: Accuracy,
    pub extra: ExtraRefinement,
    pub owner: Owner,
    /// It chooses each discretisation, and estimates the error from the results so far.
    pub state: AccuracySearch,
    /// What is asked of each task, once the search has started.
    pub evidence: Option<Arc<SolveEvidence>>,
    /// Its discretisation is a placeholder.
    pub solve: Solve,
    pub place: StudyPlace,
    /// In the order of solving. It is never empty, but some may have been refused.
    pub tasks: Vec<usize>,
    /// The last task, if it stalled. It is the answer only for want of a better one.
    pub stalled: Option<usize>,
}

impl Search {
    /// The tasks whose values, weighted and summed, are the answer. The finest comes first.
    pub fn terms(&self) -> Option<Vec<(usize, f64)>> {
        let terms = self.state.terms().iter().map(|&(solve, weight)| (self.tasks[solve], weight));
        if terms.len() > 0 { Some(terms.collect()) } else { Some(vec![(self.stalled?, 1.0)]) }
    }

    pub fn answer(&self) -> Option<usize> {
        Some(self.terms()?[0].0)
    }
}
