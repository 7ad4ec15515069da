//! From the inputs of measures, and from pictures, to the values that are requested of each task.

use std::sync::Arc;

use super::Plan;
use super::case::{Provider, Wanted};
use super::task::{Comparison, Goal, Request, Slot, Task};
use crate::measure::Difference;
use crate::pipeline::stage::Derived;

impl Plan<'_> {
    /// Gives its position among the plan's requests. Equal requests are made once.
    pub fn request(&mut self, task: usize, derived: Derived) -> usize {
        let Task { solve, key, requests, .. } = &mut self.tasks[task];
        *self.index.requests.entry((task, derived.address(solve, *key).key())).or_insert_with(
            || {
                requests.push(self.requests.len());
                self.requests.push(Request { task, derived, result: Slot::new() });
                self.requests.len() - 1
            },
        )
    }

    fn request_comparison(
        &mut self,
        task: usize,
        reference: usize,
        of: &Arc<dyn Difference>,
    ) -> usize {
        *self.index.comparisons.entry((task, reference, of.stored_as())).or_insert_with(|| {
            let difference = Arc::clone(of);
            self.comparisons.push(Comparison { task, reference, difference, result: Slot::new() });
            self.comparisons.len() - 1
        })
    }

    /// Call this once the searches have ended, when every case has its solves. A shard lacks some
    /// of those, but still computes the values of the ones that it has.
    pub fn request_measures(&mut self) {
        let mut cases = std::mem::take(&mut self.cases);
        let measures = cases.iter_mut().flatten().flatten().flat_map(|case| &mut case.measures);
        for input in measures.flat_map(|measure| &mut measure.inputs) {
            input.provider = self.provider(&input.wanted);
        }
        self.cases = cases;
    }

    fn provider(&mut self, wanted: &Wanted) -> Option<Provider> {
        Some(match wanted {
            Wanted::Between { own, reference, difference } => {
                let [own, reference] = [self.answer(*own)?, self.answer(*reference)?];
                Provider::Comparison(self.request_comparison(own, reference, difference))
            }
            Wanted::Of(goal, observable) => {
                let terms = if observable.has_limit() {
                    self.terms(*goal)?
                } else {
                    vec![(self.answer(*goal)?, 1.0)]
                };
                let request = |(task, weight)| {
                    (self.request(task, Derived::Observable(Arc::clone(observable))), weight)
                };
                Provider::Requests(terms.into_iter().map(request).collect())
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
        tasks.sort_unstable();
        tasks.dedup();
        tasks
    }
}
