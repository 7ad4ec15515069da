//! Reads the values that a plan has obtained, and notes those that failed.

use num_complex::Complex32;
use rustc_hash::FxHashSet;

use super::data::Failure;
use super::solves::failure;
use crate::measure::Numbers;
use crate::pipeline::plan::{Comparison, Plan, PlannedInput, Slot, Wanted};
use crate::pipeline::stage::StoredValues;

pub struct ValueReader<'a> {
    plan: &'a Plan<'a>,
    /// One for each task and kind of value that failed.
    pub failures: Vec<Failure>,
    failed: FxHashSet<(usize, &'static str)>,
    pub has_stale_values: bool,
}

impl<'a> ValueReader<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        Self { plan, failures: Vec::new(), failed: FxHashSet::default(), has_stale_values: false }
    }

    /// `None` if any is lacking. All are read even so, that each failure may be noted.
    pub fn inputs(&mut self, study: &str, inputs: &[PlannedInput]) -> Option<Vec<Numbers>> {
        let values: Vec<_> = inputs.iter().map(|input| self.numbers(study, input)).collect();
        values.into_iter().collect()
    }

    pub fn samples(&mut self, study: &str, requests: &[usize]) -> Option<Vec<Complex32>> {
        let mut samples = self.requested(study, *requests.first()?)?.samples()?;
        for &request in &requests[1..] {
            samples.extend(self.requested(study, request)?.samples()?);
        }
        Some(samples)
    }

    fn numbers(&mut self, study: &str, input: &PlannedInput) -> Option<Numbers> {
        let terms = input.source.as_ref()?;
        match &input.wanted {
            Wanted::Between { distance, .. } => {
                let Comparison { task, result, .. } = &self.plan.comparisons[terms[0].0];
                self.read(study, *task, distance.stored_as(), result)?.numbers().cloned()
            }
            Wanted::Of(_, observable) => {
                let term = |&(request, weight): &(usize, f64)| {
                    Some((weight, self.requested(study, request)?.numbers()?.clone()))
                };
                observable.extrapolate(&terms.iter().map(term).collect::<Option<Vec<_>>>()?)
            }
        }
    }

    fn requested(&mut self, study: &str, request: usize) -> Option<&'a StoredValues> {
        let request = &self.plan.requests[request];
        self.read(study, request.task, request.derived.name(), &request.result)
    }

    fn read(
        &mut self,
        study: &str,
        task: usize,
        name: &'static str,
        slot: &'a Slot,
    ) -> Option<&'a StoredValues> {
        match slot.get()? {
            Ok(found) => {
                self.has_stale_values |= found.is_stale;
                Some(&found.values)
            }
            Err(cause) => {
                if self.failed.insert((task, name)) {
                    let error = cause.about(&format!("no {name}"));
                    self.failures.push(failure(study, &self.plan.tasks[task], error));
                }
                None
            }
        }
    }
}
