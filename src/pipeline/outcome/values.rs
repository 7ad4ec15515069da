//! Reads the values that a plan has obtained, and notes those that failed.

use std::collections::BTreeSet;

use num_complex::{Complex32, Complex64};

use super::data::Failure;
use super::solves::failure;
use crate::measure::Numbers;
use crate::pipeline::plan::{Plan, PlannedInput, Provider, Slot};
use crate::pipeline::stage::StoredValues;

pub struct ValueReader<'a> {
    plan: &'a Plan<'a>,
    /// One for each task and kind of value that failed.
    pub failures: Vec<Failure>,
    failed: BTreeSet<(usize, &'static str)>,
    pub has_stale_values: bool,
}

impl<'a> ValueReader<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        Self { plan, failures: Vec::new(), failed: BTreeSet::new(), has_stale_values: false }
    }

    /// `None` if any is lacking. All are read even so, that each failure may be noted.
    pub fn inputs(&mut self, study: &str, inputs: &[PlannedInput]) -> Option<Vec<Numbers>> {
        let read = |input: &PlannedInput| self.numbers(study, input.provider.as_ref()?);
        let values: Vec<_> = inputs.iter().map(read).collect();
        values.into_iter().collect()
    }

    pub fn samples(&mut self, study: &str, requests: &[usize]) -> Option<Vec<Complex32>> {
        let mut waves = requests.iter().map(|&request| self.requested(study, request)?.samples());
        let mut samples = waves.next()??;
        for wave in waves {
            samples.extend(wave?);
        }
        Some(samples)
    }

    fn numbers(&mut self, study: &str, provider: &Provider) -> Option<Numbers> {
        match provider {
            Provider::Comparison(index) => {
                let own = &self.plan.comparisons[*index];
                self.read(study, own.task, own.difference.stored_as(), &own.result)?
                    .numbers()
                    .cloned()
            }
            Provider::Requests(terms) => {
                let term = |&(request, weight): &(usize, f64)| {
                    Some((self.requested(study, request)?.numbers()?, weight))
                };
                weighted_sum(&terms.iter().map(term).collect::<Option<Vec<_>>>()?)
            }
        }
    }

    fn requested(&mut self, study: &str, request: usize) -> Option<&'a StoredValues> {
        let own = &self.plan.requests[request];
        self.read(study, own.task, own.derived.name(), &own.result)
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
                    let message = format!("no {name}: {cause}");
                    self.failures.push(failure(study, &self.plan.tasks[task], message));
                }
                None
            }
        }
    }
}

fn weighted_sum(terms: &[(&Numbers, f64)]) -> Option<Numbers> {
    if let [(only, 1.0)] = terms {
        return Some(Numbers::clone(only));
    }
    let sum = |index: usize| -> Option<Complex64> {
        terms.iter().map(|(values, weight)| Some(values.get(index)? * weight)).sum()
    };
    (0..terms.first()?.0.len()).map(sum).collect()
}
