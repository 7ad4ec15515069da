//! Finds in the cache what a plan wants, and schedules the rest.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::plan::{Comparison, Found, Plan, Slot, State, Task};
use super::schedule::{self, Job, Limits, lock};
use super::stage::{Difference, Quantity, Recipe, Record, Values, bucket};
use super::worker::{Operator, Worker};
use super::{Error, Event};
use crate::cache::{Key, WriteError};
use crate::numerics::{CanonicalIntegrals, ENRICHMENT_MEMORY};

/// The part of the memory limit that may hold solutions which the cache could not take.
const UNSAVED_SHARE: f64 = 0.125;

type Shared<T> = Arc<OnceLock<Result<Arc<T>, String>>>;

/// What the jobs of one run have made and share.
#[derive(Default)]
pub struct Outputs {
    pub integrals: Mutex<FxHashMap<Key, Shared<CanonicalIntegrals>>>,
    /// The first failure to write to the cache.
    pub write_error: Mutex<Option<WriteError>>,
    unsaved_bytes: AtomicU64,
    largest_solve: OnceLock<f64>,
}

impl Plan<'_> {
    /// Marks a missing solve as cached, if it is.
    pub fn look_for_solution(&self, task: &Task) {
        if !matches!(*lock(&task.state), State::Missing) {
            return;
        }
        let look = |key| {
            let header = self.cache.header(bucket::SOLUTIONS, key)?;
            Record::read(&header, &task.solve, self.cache.is_stale(&header.fingerprint))
        };
        let records = [task.key, task.stalled_key].into_iter().filter_map(look);
        if let Some(record) = records.min_by_key(|record| record.is_stale) {
            *lock(&task.state) = State::Cached(record);
        }
    }

    /// Fills a slot from the cache. Another version's value is taken only if what it was computed
    /// from is another version's too.
    pub fn look_for_value(&self, slot: &Slot, recipe: &Recipe, from_stale: bool) {
        let key = recipe.key();
        let entry = if from_stale {
            self.cache.read(recipe.bucket, key)
        } else {
            self.cache.read_current(recipe.bucket, key)
        };
        let Some(entry) = entry else { return };
        let is_stale = self.cache.is_stale(&entry.header.fingerprint);
        if let Some(values) = Values::read(&entry) {
            slot.get_or_init(|| Ok(Found { values, is_stale }));
        }
    }

    /// Whether nothing is left to do for a task, after looking in the cache.
    pub fn look_for_task(&self, task: &Task) -> bool {
        self.look_for_solution(task);
        let record = match task.state() {
            State::Missing => return self.settings.cached_only,
            State::Failed(_) => return true,
            State::Cached(record) | State::Computed(record) => record,
        };
        let wants = || task.wants.iter().map(|&want| &self.wants[want]);
        for want in wants().filter(|want| want.result.get().is_none()) {
            let recipe = want.quantity.recipe(&task.solve, record.key);
            self.look_for_value(&want.result, &recipe, record.is_stale);
        }
        wants().all(|want| want.result.get().is_some())
    }

    /// Those of `tasks` that need work.
    pub fn look_up(&self, tasks: &[usize]) -> Vec<usize> {
        tasks.par_iter().copied().filter(|&task| !self.look_for_task(&self.tasks[task])).collect()
    }

    /// Solves the tasks, and computes what is wanted of each while its solution is at hand.
    pub fn solve(&self, tasks: &[usize], outputs: &Outputs) -> Result<(), Error> {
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
            let perform = |(index, cost, operator): (usize, f64, Arc<Operator>)| {
                let task = &self.tasks[index];
                let worker = Worker { plan: self, outputs, job: index };
                let Some(claim) = worker.claim(task, wait) else { return lock(&busy).push(index) };
                worker.report(&task.solve.label(), cost, || {
                    if let Err(message) = contain(|| worker.complete(task, operator, claim)) {
                        self.fail(task, &message);
                    }
                });
            };
            self.schedule(self.jobs(&due), outputs, &perform)?;
            due = std::mem::take(&mut lock(&busy));
        }
        Ok(())
    }

    /// A failure after the solve spoils only the values that are still wanted.
    fn fail(&self, task: &Task, message: &str) {
        let mut state = lock(&task.state);
        if state.record().is_none() {
            *state = State::Failed(message.to_owned());
            return;
        }
        for &want in &task.wants {
            self.wants[want].result.get_or_init(|| Err(message.to_owned()));
        }
    }

    /// A condition number takes about as many products as several solves.
    fn cost(&self, task: &Task) -> f64 {
        let due = task.wants.iter().map(|&w| &self.wants[w]).filter(|w| w.result.get().is_none());
        let solves = due.map(|want| match want.quantity {
            Quantity::ConditionNumber => 5.0,
            Quantity::L2Norm => 0.01,
            _ => 0.2,
        });
        task.estimate.cost * (solves.sum::<f64>() + f64::from(task.record().is_none()))
    }

    /// Jobs that share an operator follow each other, so it is freed as soon as may be.
    fn jobs(&self, tasks: &[usize]) -> Vec<Job<(usize, f64, Arc<Operator>)>> {
        let mut groups: BTreeMap<Key, Vec<(usize, f64)>> = BTreeMap::new();
        for &index in tasks {
            let task = &self.tasks[index];
            groups.entry(task.operator).or_default().push((index, self.cost(task)));
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.iter_mut().for_each(|group| group.sort_by(|a, b| b.1.total_cmp(&a.1)));
        groups.sort_by(|a, b| b[0].1.total_cmp(&a[0].1));
        let jobs = groups.into_iter().flat_map(|group| {
            let operator = Arc::new(Operator::shared_by(group.len()));
            group.into_iter().map(move |(index, cost)| Job {
                cost,
                memory: self.tasks[index].estimate.memory,
                work: (index, cost, Arc::clone(&operator)),
            })
        });
        jobs.collect()
    }

    /// Computes the differences from references, loading each reference once.
    pub fn compare(&self, outputs: &Outputs) -> Result<(), Error> {
        let is_due = |comparison: &&Comparison| {
            let Comparison { task, reference, difference, result } = comparison;
            let records = self.tasks[*task].record().zip(self.tasks[*reference].record());
            records.is_some_and(|(own, other)| {
                let recipe = difference.recipe(own.key, other.key);
                self.look_for_value(result, &recipe, own.is_stale || other.is_stale);
                result.get().is_none()
            })
        };
        let mut groups: BTreeMap<usize, Vec<&Comparison>> = BTreeMap::new();
        for comparison in self.comparisons.par_iter().filter(is_due).collect::<Vec<_>>() {
            groups.entry(comparison.reference).or_default().push(comparison);
        }
        let job = |(reference, group): (usize, Vec<_>)| {
            let estimate = self.tasks[reference].estimate;
            let own = |c: &&Comparison| self.tasks[c.task].estimate.memory;
            let is_iterated =
                group.iter().any(|c: &&Comparison| c.difference == Difference::IteratedL2);
            let memory = estimate.memory
                + group.iter().map(own).fold(0.0, f64::max)
                + if is_iterated { ENRICHMENT_MEMORY } else { 0.0 };
            let cost = 0.02 * estimate.cost * group.len() as f64;
            Job { cost, memory, work: (reference, cost, group) }
        };
        let mut jobs: Vec<_> = groups.into_iter().map(job).collect();
        jobs.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        (self.observer)(Event::Queued {
            jobs: jobs.len(),
            cost: jobs.iter().map(|j| j.cost).sum(),
        });
        self.schedule(jobs, outputs, &|(reference, cost, group)| {
            let worker = Worker { plan: self, outputs, job: reference };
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
        outputs: &Outputs,
        perform: &(dyn Fn(T) + Sync),
    ) -> Result<(), Error> {
        let memory = self.settings.max_memory * (1.0 - UNSAVED_SHARE);
        let is_shard = self.settings.shard.is_some();
        let perform = |work| {
            if !(is_shard && lock(&outputs.write_error).is_some()) {
                perform(work);
            }
        };
        schedule::run(jobs, Limits { threads: self.settings.threads, memory }, &perform)?;
        lock(&outputs.write_error).take_if(|_| is_shard).map_or(Ok(()), |error| Err(error.into()))
    }

    /// Sets memory aside for a solution that the cache could not take, if there is enough.
    pub fn reserve_unsaved(&self, outputs: &Outputs, bytes: u64) -> bool {
        let limit = self.settings.max_memory;
        let largest = outputs
            .largest_solve
            .get_or_init(|| self.tasks.iter().map(|task| task.estimate.memory).fold(0.0, f64::max));
        let room = (limit * UNSAVED_SHARE).min(limit - largest);
        let reserve = |held: u64| Some(held + bytes).filter(|&total| total as f64 <= room);
        outputs.unsaved_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve).is_ok()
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
