//! What is planned for one case of a study.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::search::Owner;
use super::task::Goal;
use crate::cache::Key;
use crate::measure::{Distance, Numbers, Observable, ProbeList, Uncertainty};

pub struct CasePlan {
    /// One for each of its waves.
    pub goals: Vec<Goal>,
    /// For the other waves that its measures need.
    pub other_goals: Vec<Goal>,
    pub reference: Option<Goal>,
    pub owner: Owner,
    /// Whether its searches have nothing more to do for its values.
    pub is_judged: bool,
    /// For each of its goals that has a given mesh, what tells the error. A study that measures its
    /// true errors has none.
    pub evidence: Vec<PlannedInput>,
    /// In the order of the study's measures.
    pub measures: Vec<MeasurePlan>,
}

impl CasePlan {
    /// All but the reference.
    pub fn all_goals(&self) -> impl Iterator<Item = Goal> {
        self.goals.iter().chain(&self.other_goals).copied()
    }
}

pub struct MeasurePlan {
    pub probes: ProbeList,
    pub inputs: Vec<PlannedInput>,
    pub error_input: Option<PlannedInput>,
    /// Its inputs on the meshes that the searches compare their results with, each with its gain.
    pub coarser: Vec<(f64, Vec<PlannedInput>)>,
    /// Under `Orientations`, those of the converged average, if it is to be compared with that.
    pub inputs_of_limit: Vec<PlannedInput>,
    /// Why an error cannot be measured, if its reference is too poor and cannot be refined.
    pub obstacle: Option<String>,
}

impl MeasurePlan {
    /// What the `values` of its inputs tell of their own errors.
    pub fn uncertainty(&self, values: &[Numbers]) -> Option<Uncertainty> {
        let all =
            self.inputs.iter().zip(values).filter_map(|(input, values)| match &input.wanted {
                Wanted::Of(_, observable) => observable.uncertainty(values),
                Wanted::Between { .. } => None,
            });
        all.reduce(Uncertainty::max)
    }
}

/// A measure's input. Its goals are known at once, but their tasks only when the searches end.
pub struct PlannedInput {
    pub wanted: Wanted,
    /// Positions among the plan's requests, or for a distance among its comparisons, with their
    /// weights. Only an extrapolation has several. `None` until then, or if a solve is lacking.
    pub source: Option<Vec<(usize, f64)>>,
}

#[derive(Clone)]
pub enum Wanted {
    Of(Goal, Arc<dyn Observable>),
    Between { case: Goal, reference: Goal, distance: Distance },
}

/// The probes and values that a run holds until it ends. Most cases share their probes.
#[derive(Default)]
pub struct RetainedData {
    pub lists: FxHashMap<blake3::Hash, ProbeList>,
    pub observables: FxHashMap<Key, Arc<dyn Observable>>,
    pub bytes: f64,
    /// What the largest value needs besides, while it is computed.
    pub working_bytes: f64,
}

/// The same inputs, of other goals.
pub fn with_goals(inputs: &[PlannedInput], other: impl Fn(Goal) -> Goal) -> Vec<PlannedInput> {
    let moved = |input: &PlannedInput| match input.wanted.clone() {
        Wanted::Of(goal, observable) => Wanted::Of(other(goal), observable),
        Wanted::Between { case, reference, distance } => {
            Wanted::Between { case: other(case), reference: other(reference), distance }
        }
    };
    inputs.iter().map(|input| PlannedInput { wanted: moved(input), source: None }).collect()
}
