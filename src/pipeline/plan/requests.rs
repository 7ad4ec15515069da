//! From the inputs of measures, and from pictures, to the values that are requested of each task.

use std::sync::Arc;

use super::case::{CasePlan, MeasurePlan, PlannedInput, Wanted};
use super::task::{Comparison, Goal, Request, Slot, SolveTask};
use super::{Plan, distinct};
use crate::measure::Distance;
use crate::numerics::FurtherSolves;
use crate::pipeline::stage::Derived;

/// An average over a count of orientations is compared with the average over all of them, if that
/// takes at most this many times as many solves.
const CHECK_FACTOR: usize = 4;
/// It is also compared if those solves are estimated to take at most this many seconds.
const CHECK_SECONDS: f64 = 10.0;

impl Plan<'_> {
    /// Gives its position among the plan's requests. Equal requests are made once.
    pub fn request(&mut self, task: usize, derived: Derived) -> usize {
        let SolveTask { solve, key, requests, .. } = &mut self.tasks[task];
        let identity = (task, derived.address(solve, *key).key());
        *self.index.requests.entry(identity).or_insert_with(|| {
            requests.push(self.requests.len());
            let further = derived.further_solves(solve);
            self.requests.push(Request { task, derived, further, result: Slot::new() });
            self.requests.len() - 1
        })
    }

    fn request_comparison(&mut self, task: usize, reference: usize, distance: Distance) -> usize {
        *self.index.comparisons.entry((task, reference, distance)).or_insert_with(|| {
            self.comparisons.push(Comparison { task, reference, distance, result: Slot::new() });
            self.comparisons.len() - 1
        })
    }

    /// Call this once the searches have ended, when every case has its solves. A shard lacks some
    /// of those, but still computes the values of the ones that it has.
    pub fn request_measures(&mut self) {
        let mut cases = std::mem::take(&mut self.cases);
        for case in cases.iter_mut().flatten().flatten() {
            // Another version's solution on a given mesh is reported as it was, with no new work.
            let is_stale = |goal| matches!(goal, Goal::Task(task) if self.tasks[task].record().is_some_and(|it| it.is_stale));
            let has_errors = !case.all_goals().any(is_stale)
                && (!case.evidence.is_empty() || matches!(case.goals[0], Goal::Search(_)));
            let CasePlan { goals, evidence, measures, .. } = case;
            let of_errors = measures.iter_mut().filter_map(|measure| measure.error_input.as_mut());
            for input in evidence.iter_mut().chain(of_errors).filter(|_| has_errors) {
                input.source = self.source(&input.wanted);
            }
            for MeasurePlan { inputs, inputs_of_limit, .. } in measures {
                let is_cheap = |input: &PlannedInput| self.is_cheap(&input.wanted, goals.len());
                let is_checked = inputs_of_limit.iter().all(is_cheap);
                let of_limit = inputs_of_limit.iter_mut().filter(|_| is_checked);
                for input in inputs.iter_mut().chain(of_limit) {
                    input.source = self.source(&input.wanted);
                }
            }
        }
        self.cases = cases;
    }

    /// For each value of a task that needs further incident waves, how many and how large.
    pub fn further_solves(&self, task: &SolveTask) -> impl Iterator<Item = &FurtherSolves> {
        task.requests.iter().filter_map(|&request| self.requests[request].further.as_ref())
    }

    /// Whether a value costs little enough to be computed only to check an average of `solves`.
    fn is_cheap(&self, wanted: &Wanted, solves: usize) -> bool {
        let Wanted::Of(goal, observable) = wanted else { return true };
        let Some(task) = self.answer(*goal) else { return true };
        let SolveTask { solve, estimate, .. } = &self.tasks[task];
        observable.further_solves(&solve.shape.scatterer, &solve.problem).is_none_or(|further| {
            further.waves <= CHECK_FACTOR * solves
                || further.waves as f64 * estimate.cost <= CHECK_SECONDS
        })
    }

    pub fn source(&mut self, wanted: &Wanted) -> Option<Vec<(usize, f64)>> {
        Some(match wanted {
            Wanted::Between { case, reference, distance } => {
                let [case, reference] = [self.answer(*case)?, self.answer(*reference)?];
                vec![(self.request_comparison(case, reference, *distance), 1.0)]
            }
            Wanted::Of(goal, observable) => {
                let terms = self.terms(*goal)?;
                let derived = Derived::Observable(Arc::clone(observable));
                let request = |&(task, weight)| (self.request(task, derived.clone()), weight);
                observable.meshes_needed(&terms).iter().map(request).collect()
            }
        })
    }

    /// Requests the samples of every picture, and gives the tasks that they are of.
    pub fn request_samples(&mut self) -> Vec<usize> {
        let mut tasks = Vec::new();
        for (index, experiment) in self.experiments.iter().enumerate() {
            let mut samplings = Vec::new();
            for sampling in &experiment.figures.samplings {
                let samples = Derived::Samples(Arc::new(sampling.samples.clone()));
                let goals = self.cases[index][sampling.study][sampling.case].goals.clone();
                let request = |goal: Goal| {
                    let task = self.answer(goal)?;
                    tasks.push(task);
                    Some(self.request(task, samples.clone()))
                };
                let requests: Vec<_> = goals.into_iter().map(request).collect();
                samplings.push(requests.into_iter().collect());
            }
            self.samplings.push(samplings);
        }
        distinct(tasks)
    }
}
