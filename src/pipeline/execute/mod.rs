//! Takes from the cache what a plan needs, and schedules the rest.

mod batches;
mod derive;
mod look_up;
mod schedule;
mod shared;
mod solutions;
mod stages;
mod worker;

use std::sync::{Arc, Mutex};

pub use shared::SharedWork;

use super::plan::{Comparison, Plan, SolveTask, State};
use super::settings::{Event, PipelineError};
use super::stage::distance_address;
use crate::error::Error;
use crate::numerics::array::{lock, parallel};
use crate::numerics::watch;
use schedule::{Capacity, Job, sort_costliest_first};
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
            self.tasks[task].record().is_some() || self.why_too_large(&self.tasks[task]).is_none()
        });
        let cost = due.iter().map(|&task| self.cost(task)).sum();
        (self.observer)(Event::Queued { tasks: due.len(), cost });
        // What another run is doing is left until last, when it has probably finished.
        for wait in [false, true] {
            let busy = Mutex::new(Vec::new());
            let perform = |tasks, operator| {
                let unclaimed = self.perform(tasks, operator, shared, wait);
                lock(&busy).extend(unclaimed);
            };
            // A job that waited while it held another claim could deadlock, so those go one by one.
            self.schedule(self.jobs(&due, !wait, &perform), shared)?;
            due = std::mem::take(&mut lock(&busy));
        }
        Ok(())
    }

    /// Completes those tasks of a batch that it can claim, and gives back the others.
    fn perform(
        &self,
        batch: Vec<usize>,
        operator: Arc<SharedOperator>,
        shared: &SharedWork,
        wait: bool,
    ) -> Vec<usize> {
        let worker = Worker { plan: self, shared, job: batch[0] };
        let (mut claimed, mut busy) = (Vec::new(), Vec::new());
        for index in batch {
            match worker.claim(&self.tasks[index], wait) {
                Some(claim) => claimed.push((index, claim)),
                None => busy.push(index),
            }
        }
        let tasks: Vec<_> = claimed.iter().map(|(index, _)| &self.tasks[*index]).collect();
        let label = match tasks[..] {
            [] => return busy,
            [only] => only.solve.label(),
            [first, ..] => format!("{}, one of {} waves", first.solve.label(), tasks.len()),
        };
        let cost = claimed.iter().map(|(index, _)| self.cost(*index)).sum();
        let work = || worker.complete(&tasks, operator);
        if let Err(error) = worker.attempt(&label, tasks.len(), cost, work) {
            tasks.iter().for_each(|task| self.fail(task, &error));
        }
        busy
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
        let is_due = |Comparison { task, reference, distance, result }: &Comparison| {
            let records = self.tasks[*task].record().zip(self.tasks[*reference].record());
            records.is_some_and(|(case, other)| {
                let address = distance_address(*distance, case.key, other.key);
                self.look_for_value(result, &address, case.is_stale || other.is_stale);
                result.get().is_none()
            })
        };
        let due = parallel::map(&self.comparisons, |it| is_due(it).then_some(it));
        due.into_iter().flatten().collect()
    }

    /// Computes the distances from references, loading each reference once.
    pub fn compare(&self, shared: &SharedWork) -> Result<(), PipelineError> {
        let mut groups = vec![Vec::new(); self.tasks.len()];
        for comparison in self.look_up_comparisons() {
            groups[comparison.reference].push(comparison);
        }
        let mut jobs = Vec::new();
        for (job, group) in groups.into_iter().enumerate().filter(|(_, group)| !group.is_empty()) {
            let reference = &self.tasks[job];
            let of_case =
                |c: &&Comparison| self.tasks[c.task].estimate.memory + c.distance.memory();
            let memory = reference.estimate.memory + group.iter().map(of_case).fold(0.0, f64::max);
            let cost = COMPARISON_COST * reference.estimate.cost * group.len() as f64;
            let work = move || {
                let worker = Worker { plan: self, shared, job };
                let label = format!("errors against {}", reference.solve.label());
                let work = || worker.compare(reference, &group);
                if let Err(error) = worker.attempt(&label, 1, cost, work) {
                    group.iter().for_each(|c| _ = c.result.get_or_init(|| Err(error.clone())));
                }
            };
            jobs.push(Job { cost, memory, work: Box::new(work) });
        }
        sort_costliest_first(&mut jobs);
        let cost = jobs.iter().map(|job| job.cost).sum();
        (self.observer)(Event::Queued { tasks: jobs.len(), cost });
        self.schedule(jobs, shared)
    }

    fn schedule(&self, jobs: Vec<Job>, shared: &SharedWork) -> Result<(), PipelineError> {
        let is_shard = self.settings.shard.is_some();
        let cannot_write = || is_shard && lock(&shared.write_error).is_some();
        schedule::run(jobs, self.capacity(), &|| !watch::is_stopped() && !cannot_write())?;
        // A job that was stopped looks like one that failed, and no report may say so.
        watch::checkpoint();
        lock(&shared.write_error).take_if(|_| is_shard).map_or(Ok(()), |error| Err(error.into()))
    }
}
