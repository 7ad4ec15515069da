//! Finds in the cache what a plan needs.

use crate::numerics::array::{lock, parallel};
use crate::pipeline::plan::{Found, Plan, Slot, SolveTask, State};
use crate::pipeline::stage::{Address, StoredSolve, StoredValues, bucket};

impl Plan<'_> {
    /// Marks a missing solve as cached, if it is.
    pub fn look_for_solution(&self, task: &SolveTask) {
        if !matches!(*lock(&task.state), State::Missing) {
            return;
        }
        let look = |key| {
            let header = self.cache.header(bucket::SOLUTIONS, key)?;
            StoredSolve::read(&header, &task.solve, self.cache.is_stale(&header.fingerprint))
        };
        let records = [task.key, task.stalled_key].into_iter().filter_map(look);
        let rounded_otherwise = || {
            let keys = self.cache.accepts_stale().then(|| task.solve.stale_keys(&self.stale))?;
            keys.into_iter().find_map(look)
        };
        if let Some(record) = records.min_by_key(|r| r.is_stale).or_else(rounded_otherwise) {
            *lock(&task.state) = State::Cached(record);
        }
    }

    /// Fills a slot from the cache. Another version's value is taken only if what it was computed
    /// from is another version's too.
    pub fn look_for_value(&self, slot: &Slot, address: &Address, from_stale: bool) {
        let key = address.key();
        let entry = if from_stale {
            let read = |key| self.cache.read(address.bucket, key);
            let rounded_otherwise = || self.stale.keys(address.bucket, &address.parameters);
            read(key).or_else(|| rounded_otherwise().into_iter().find_map(read))
        } else {
            self.cache.read_current(address.bucket, key)
        };
        let Some(entry) = entry else { return };
        let is_stale = self.cache.is_stale(&entry.header.fingerprint);
        if let Some(values) = StoredValues::read(&entry) {
            slot.get_or_init(|| Ok(Found { values, is_stale }));
        }
    }

    /// Whether nothing is left to do for a task, after looking in the cache.
    pub fn look_for_task(&self, task: &SolveTask) -> bool {
        self.look_for_solution(task);
        let record = match task.state() {
            State::Missing => return self.settings.cached_only,
            State::Failed(_) => return true,
            State::Cached(record) | State::Computed(record) => record,
        };
        let requests = || task.requests.iter().map(|&request| &self.requests[request]);
        for request in requests().filter(|request| request.result.get().is_none()) {
            if let Some(probes) = request.derived.probes().filter(|_| record.is_stale) {
                self.stale.add_probes(probes.hash().into(), probes.points());
            }
            let address = request.derived.address(&task.solve, record.key);
            self.look_for_value(&request.result, &address, record.is_stale);
        }
        requests().all(|request| request.result.get().is_some())
    }

    /// Those of `tasks` that need work.
    pub fn look_up(&self, tasks: &[usize]) -> Vec<usize> {
        let due = |&task: &usize| (!self.look_for_task(&self.tasks[task])).then_some(task);
        parallel::map(tasks, due).into_iter().flatten().collect()
    }
}
