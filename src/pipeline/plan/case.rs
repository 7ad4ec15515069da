//! What is planned for one case of a study.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::task::Goal;
use crate::cache::Key;
use crate::measure::{Distance, Numbers, Observable, ProbeList, Uncertainty};

pub struct CasePlan {
    /// One for each of its waves.
    pub goals: Vec<Goal>,
    /// For the other waves that its measures need.
    pub other_goals: Vec<Goal>,
    pub reference: Option<Goal>,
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
    /// Under `Orientations`, those of the converged average, if it is to be compared with that.
    pub inputs_of_limit: Vec<PlannedInput>,
    /// Why an error cannot be measured, if its reference is too poor and cannot be refined.
    pub obstacle: Option<String>,
}

impl MeasurePlan {
    /// The largest error that the `values` of its inputs have, besides that of their mesh.
    pub fn uncertainty(&self, values: &[Numbers]) -> Option<Uncertainty> {
        let all =
            self.inputs.iter().zip(values).filter_map(|(input, values)| match &input.wanted {
                Wanted::Of(_, observable) => observable.uncertainty(values),
                Wanted::Between { .. } => None,
            });
        all.max_by(|a, b| a.error.total_cmp(&b.error))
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
