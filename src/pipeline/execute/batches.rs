//! Groups the tasks that are due into jobs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::schedule::{Capacity, Job, sort_costliest_first};
use super::shared::SharedOperator;
use crate::cache::Key;
use crate::pipeline::plan::{Plan, Request, SolveTask};

/// The most waves that are solved together. More gain little, and a run that is killed loses them.
const LARGEST_BATCH: usize = 8;

/// Does some tasks that differ only in their incident fields.
type Perform<'a> = &'a (dyn Fn(Vec<usize>, Arc<SharedOperator>) + Sync);

impl Plan<'_> {
    /// Rough seconds on one core, for what is left to do.
    pub(super) fn cost(&self, task: usize) -> f64 {
        let task = &self.tasks[task];
        let requests = task.requests.iter().map(|&request| &self.requests[request]);
        let values: f64 =
            requests.filter(|request| request.result.get().is_none()).map(Request::cost).sum();
        task.estimate.cost * (values + f64::from(task.record().is_none()))
    }

    /// The costliest first. Jobs that share an operator follow each other, so it is freed as soon
    /// as may be. Without `together`, each has one task.
    pub(super) fn jobs<'a>(
        &self,
        tasks: &[usize],
        together: bool,
        run: Perform<'a>,
    ) -> Vec<Job<'a>> {
        let mut sharers: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
        for &task in tasks {
            sharers.entry(self.tasks[task].operator).or_default().push(task);
        }
        let jobs_of = |tasks: Vec<usize>| {
            let batches = if together {
                self.batches(&tasks, self.capacity())
            } else {
                tasks.iter().map(|&task| vec![task]).collect()
            };
            let operator = Arc::new(SharedOperator::shared_by(batches.len()));
            let mut jobs = Vec::new();
            for tasks in batches {
                let cost = tasks.iter().map(|&task| self.cost(task)).sum();
                let (memory, operator) = (self.batch_memory(&tasks), Arc::clone(&operator));
                jobs.push(Job { cost, memory, work: Box::new(move || run(tasks, operator)) });
            }
            sort_costliest_first(&mut jobs);
            jobs
        };
        let mut groups: Vec<_> = sharers.into_values().map(jobs_of).collect();
        groups.sort_unstable_by(|a, b| b[0].cost.total_cmp(&a[0].cost));
        groups.into_iter().flatten().collect()
    }

    /// Divides tasks of one operator among the threads. No solution depends on the division.
    fn batches(&self, tasks: &[usize], capacity: Capacity) -> Vec<Vec<usize>> {
        let largest = tasks.len().div_ceil(capacity.threads).min(LARGEST_BATCH);
        let mut batches: Vec<Vec<usize>> = Vec::new();
        let mut open = FxHashMap::default();
        for &index in tasks {
            let task = &self.tasks[index];
            if largest == 1 || !gains_from_batching(task) {
                batches.push(vec![index]);
                continue;
            }
            let matrix = Key::of("matrix", &task.solve.matrix_parameters());
            let batch =
                open.entry((matrix, task.solve.problem.max_iterations)).or_insert(usize::MAX);
            let has_room = |batch: &&mut Vec<usize>| {
                let memory = self.batch_memory(batch) + task.estimate.wave_memory;
                batch.len() < largest && memory * capacity.threads as f64 <= capacity.memory
            };
            if let Some(batch) = batches.get_mut(*batch).filter(has_room) {
                batch.push(index);
            } else {
                *batch = batches.len();
                batches.push(vec![index]);
            }
        }
        batches
    }

    fn batch_memory(&self, tasks: &[usize]) -> f64 {
        let tasks = || tasks.iter().map(|&task| &self.tasks[task]);
        let companions: f64 = tasks().skip(1).map(|task| task.estimate.wave_memory).sum();
        tasks().map(|task| self.job_memory(task)).fold(0.0, f64::max) + companions
    }
}

/// With several unknowns in an element, a product is mostly the reading of the operator's blocks,
/// which waves can share. Only plane waves are put together, since a source may fail on its own.
fn gains_from_batching(task: &SolveTask) -> bool {
    task.record().is_none()
        && task.solve.problem.incident.plane_wave().is_some()
        && task.estimate.unknowns > task.estimate.elements
}
