//! Takes from the cache what a plan needs, and schedules the rest.

mod batches;
mod derive;
mod look_up;
mod schedule;
mod shared;
mod solutions;
mod stages;
mod worker;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use rayon::prelude::*;

pub use shared::SharedWork;

use super::lock::lock;
use super::plan::{Comparison, Plan, SolveTask, State};
use super::settings::{Event, PipelineError};
use super::stage::difference_address;
use crate::error::{Error, ErrorKind};
use crate::numerics::watch;
use batches::Batch;
use schedule::{Capacity, Job};
use shared::UNSAVED_SHARE;
use worker::Worker;

/// The cost of a comparison, as a fraction of that of solving for its reference.
const COMPARISON_COST: f64 = 0.02;

impl Plan<'_> {
    /// Solves the tasks, and computes what is requested of each while its solution is at hand.
    pub fn solve(&self, tasks: &[usize], shared: &SharedWork) -> Result<(), PipelineError> {
        let mut due = self.look_up(tasks);
        // Only a search can come upon a solve that is too large after the run has begun.
        due.retain(|&task| {
            self.tasks[task].record().is_some() || self.why_too_large(&self.tasks[task]).is_none()
        });
        let cost = due.iter().map(|&task| self.cost(task)).sum();
        (self.observer)(Event::Queued { tasks: due.len(), cost });
        // What another run is doing is left until last, when it has probably finished.
        for wait in [false, true] {
            let busy = Mutex::new(Vec::new());
            let perform = |batch| self.perform(batch, shared, wait, &busy);
            // A job that waited while it held another claim could deadlock, so those go one by one.
            self.schedule(self.jobs(&due, self.capacity(), !wait), shared, &perform)?;
            due = std::mem::take(&mut lock(&busy));
        }
        Ok(())
    }

    /// Completes those tasks of a batch that it can claim, and adds the others to `busy`.
    fn perform(&self, batch: Batch, shared: &SharedWork, wait: bool, busy: &Mutex<Vec<usize>>) {
        let worker = Worker { plan: self, shared, job: batch.tasks[0] };
        let mut claimed = Vec::new();
        for index in batch.tasks {
            match worker.claim(&self.tasks[index], wait) {
                Some(claim) => claimed.push((index, claim)),
                None => lock(busy).push(index),
            }
        }
        let tasks: Vec<_> = claimed.iter().map(|(index, _)| &self.tasks[*index]).collect();
        let label = match tasks[..] {
            [] => return,
            [only] => only.solve.label(),
            [first, ..] => format!("{}, one of {} waves", first.solve.label(), tasks.len()),
        };
        let cost = claimed.iter().map(|(index, _)| self.cost(*index)).sum();
        worker.report(&label, tasks.len(), cost, || {
            if let Err(error) = catch_panic(|| worker.complete(&tasks, batch.operator)) {
                tasks.iter().for_each(|task| self.fail(task, &error));
            }
        });
    }

    fn capacity(&self) -> Capacity {
        let memory = self.settings.max_memory * (1.0 - UNSAVED_SHARE) - self.held_memory();
        Capacity { threads: self.settings.threads, memory }
    }

    /// A failure after the solve spoils only the values that are still to come.
    fn fail(&self, task: &SolveTask, error: &Error) {
        let mut state = lock(&task.state);
        if state.record().is_none() {
            *state = State::Failed(error.clone());
            return;
        }
        for &request in &task.requests {
            self.requests[request].result.get_or_init(|| Err(error.clone()));
        }
    }

    /// The comparisons whose solutions are at hand, and whose values are not in the cache.
    pub fn look_up_comparisons(&self) -> Vec<&Comparison> {
        let is_due = |comparison: &&Comparison| {
            let Comparison { task, reference, difference, result } = comparison;
            let records = self.tasks[*task].record().zip(self.tasks[*reference].record());
            records.is_some_and(|(case, other)| {
                let address = difference_address(&**difference, case.key, other.key);
                self.look_for_value(result, &address, case.is_stale || other.is_stale);
                result.get().is_none()
            })
        };
        self.comparisons.par_iter().filter(is_due).collect()
    }

    /// Computes the differences from references, loading each reference once.
    pub fn compare(&self, shared: &SharedWork) -> Result<(), PipelineError> {
        let mut groups: BTreeMap<usize, Vec<&Comparison>> = BTreeMap::new();
        for comparison in self.look_up_comparisons() {
            groups.entry(comparison.reference).or_default().push(comparison);
        }
        let job = |(reference, group): (usize, Vec<_>)| {
            let estimate = self.tasks[reference].estimate;
            let of_case =
                |c: &&Comparison| self.tasks[c.task].estimate.memory + c.difference.memory();
            let memory = estimate.memory + group.iter().map(of_case).fold(0.0, f64::max);
            let cost = COMPARISON_COST * estimate.cost * group.len() as f64;
            Job { cost, memory, work: (reference, cost, group) }
        };
        let mut jobs: Vec<_> = groups.into_iter().map(job).collect();
        jobs.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        (self.observer)(Event::Queued {
            tasks: jobs.len(),
            cost: jobs.iter().map(|j| j.cost).sum(),
        });
        self.schedule(jobs, shared, &|(reference, cost, group)| {
            let worker = Worker { plan: self, shared, job: reference };
            let reference = &self.tasks[reference];
            worker.report(&format!("errors against {}", reference.solve.label()), 1, cost, || {
                if let Err(error) = catch_panic(|| worker.compare(reference, &group)) {
                    group.iter().for_each(|c| _ = c.result.get_or_init(|| Err(error.clone())));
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
        let is_shard = self.settings.shard.is_some();
        let perform = |work| {
            if !(watch::is_stopped() || (is_shard && lock(&shared.write_error).is_some())) {
                perform(work);
            }
        };
        schedule::run(jobs, self.capacity(), &perform)?;
        // A job that was stopped looks like one that failed, and no report may say so.
        watch::checkpoint();
        lock(&shared.write_error).take_if(|_| is_shard).map_or(Ok(()), |error| Err(error.into()))
    }
}

/// A fault in one solve must not lose the rest of a sweep.
fn catch_panic(work: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        Err(Error::new(
            ErrorKind::Other,
            format!("internal error, which is a bug in fracscat: {text}"),
        ))
    })
}
