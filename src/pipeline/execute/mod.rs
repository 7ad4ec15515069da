//! Takes from the cache what a plan needs, and schedules the rest.

mod look_up;
mod schedule;
mod shared;
mod worker;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

pub use shared::SharedWork;

use super::lock::lock;
use super::plan::{Comparison, Plan, State, Task};
use super::settings::{Event, PipelineError};
use super::stage::difference_address;
use crate::cache::Key;
use schedule::{Capacity, Job};
use shared::{SharedOperator, UNSAVED_SHARE};
use worker::Worker;

/// The cost of a comparison, as a fraction of that of solving for its reference.
const COMPARISON_COST: f64 = 0.02;

impl Plan<'_> {
    /// Solves the tasks, and computes what is requested of each while its solution is at hand.
    pub fn solve(&self, tasks: &[usize], shared: &SharedWork) -> Result<(), PipelineError> {
        let mut due = self.look_up(tasks);
        // Only a search can come upon a solve that is too large after the run has begun.
        due.retain(|&task| {
            self.tasks[task].record().is_some() || self.oversize(&self.tasks[task]).is_none()
        });
        let cost = due.iter().map(|&task| self.cost(&self.tasks[task])).sum();
        (self.observer)(Event::Queued { jobs: due.len(), cost });
        // What another run is doing is left until last, when it has probably finished.
        for wait in [false, true] {
            let busy = Mutex::new(Vec::new());
            let perform = |(index, cost, operator): (usize, f64, Arc<SharedOperator>)| {
                let task = &self.tasks[index];
                let worker = Worker { plan: self, shared, job: index };
                let Some(claim) = worker.claim(task, wait) else { return lock(&busy).push(index) };
                worker.report(&task.solve.label(), cost, || {
                    if let Err(message) = contain(|| worker.complete(task, operator, claim)) {
                        self.fail(task, &message);
                    }
                });
            };
            self.schedule(self.jobs(&due), shared, &perform)?;
            due = std::mem::take(&mut lock(&busy));
        }
        Ok(())
    }

    /// A failure after the solve spoils only the values that are still to come.
    fn fail(&self, task: &Task, message: &str) {
        let mut state = lock(&task.state);
        if state.record().is_none() {
            *state = State::Failed(message.to_owned());
            return;
        }
        for &request in &task.requests {
            self.requests[request].result.get_or_init(|| Err(message.to_owned()));
        }
    }

    /// Rough seconds on one core, for what is left to do.
    fn cost(&self, task: &Task) -> f64 {
        let requests = task.requests.iter().map(|&request| &self.requests[request]);
        let due = requests.filter(|request| request.result.get().is_none());
        let values: f64 = due.map(|request| request.derived.cost()).sum();
        task.estimate.cost * (values + f64::from(task.record().is_none()))
    }

    /// Jobs that share an operator follow each other, so it is freed as soon as may be.
    fn jobs(&self, tasks: &[usize]) -> Vec<Job<(usize, f64, Arc<SharedOperator>)>> {
        let mut groups: BTreeMap<Key, Vec<(usize, f64)>> = BTreeMap::new();
        for &index in tasks {
            let task = &self.tasks[index];
            groups.entry(task.operator).or_default().push((index, self.cost(task)));
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.iter_mut().for_each(|group| group.sort_by(|a, b| b.1.total_cmp(&a.1)));
        groups.sort_by(|a, b| b[0].1.total_cmp(&a[0].1));
        let jobs = groups.into_iter().flat_map(|group| {
            let operator = Arc::new(SharedOperator::shared_by(group.len()));
            group.into_iter().map(move |(index, cost)| Job {
                cost,
                memory: self.job_memory(&self.tasks[index]),
                work: (index, cost, Arc::clone(&operator)),
            })
        });
        jobs.collect()
    }

    /// Computes the differences from references, loading each reference once.
    pub fn compare(&self, shared: &SharedWork) -> Result<(), PipelineError> {
        let is_due = |comparison: &&Comparison| {
            let Comparison { task, reference, difference, result } = comparison;
            let records = self.tasks[*task].record().zip(self.tasks[*reference].record());
            records.is_some_and(|(own, other)| {
                let address = difference_address(&**difference, own.key, other.key);
                self.look_for_value(result, &address, own.is_stale || other.is_stale);
                result.get().is_none()
            })
        };
        let mut groups: BTreeMap<usize, Vec<&Comparison>> = BTreeMap::new();
        for comparison in self.comparisons.par_iter().filter(is_due).collect::<Vec<_>>() {
            groups.entry(comparison.reference).or_default().push(comparison);
        }
        let job = |(reference, group): (usize, Vec<_>)| {
            let estimate = self.tasks[reference].estimate;
            let own = |c: &&Comparison| self.tasks[c.task].estimate.memory + c.difference.memory();
            let memory = estimate.memory + group.iter().map(own).fold(0.0, f64::max);
            let cost = COMPARISON_COST * estimate.cost * group.len() as f64;
            Job { cost, memory, work: (reference, cost, group) }
        };
        let mut jobs: Vec<_> = groups.into_iter().map(job).collect();
        jobs.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        (self.observer)(Event::Queued {
            jobs: jobs.len(),
            cost: jobs.iter().map(|j| j.cost).sum(),
        });
        self.schedule(jobs, shared, &|(reference, cost, group)| {
            let worker = Worker { plan: self, shared, job: reference };
            let reference = &self.tasks[reference];
            worker.report(&format!("errors against {}", reference.solve.label()), cost, || {
                if let Err(message) = contain(|| worker.compare(reference, &group)) {
                    group.iter().for_each(|c| _ = c.result.get_or_init(|| Err(message.clone())));
                }
            });
        })
    }

    fn schedule<T: Send>(
        &self,
        jobs: Vec<Job<T>>,
        shared: &SharedWork,
        perform: &(dyn Fn(T) + Sync),
    ) -> Result<(), PipelineError> {
        let memory = self.settings.max_memory * (1.0 - UNSAVED_SHARE) - self.held_memory();
        let is_shard = self.settings.shard.is_some();
        let perform = |work| {
            if !(is_shard && lock(&shared.write_error).is_some()) {
                perform(work);
            }
        };
        schedule::run(jobs, Capacity { threads: self.settings.threads, memory }, &perform)?;
        lock(&shared.write_error).take_if(|_| is_shard).map_or(Ok(()), |error| Err(error.into()))
    }
}

/// A fault in one solve must not lose the rest of a sweep.
fn contain(work: impl FnOnce() -> Result<(), String>) -> Result<(), String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        Err(format!("internal error, which is a bug in fracscat: {text}"))
    })
}
