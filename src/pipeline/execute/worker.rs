//! The work of one job: mesh, assemble, solve, measure, each from the cache if it is there.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::schedule;
use super::shared::{SharedOperator, SharedWork};
use crate::cache::{Array, Claim, Draft};
use crate::measure::{ComputeError, Supply};
use crate::numerics::{
    CanonicalIntegrals, Error, Mesh, Solution, SolveSummary, SolvedProblem, Space, System,
};
use crate::pipeline::lock::lock;
use crate::pipeline::plan::{Comparison, Found, Plan, Request, Slot, State, Task};
use crate::pipeline::settings::Event;
use crate::pipeline::stage::{
    Address, Layout, Solve, StoredSolve, StoredValues, bucket, difference_address, read_solution,
    solution_draft,
};

/// Seconds of solving above which an assembly is worth the threads of the jobs that wait for it.
const WORTH_HELPING: f64 = 0.1;

/// A solution in memory.
struct Loaded {
    space: Space,
    solution: Arc<Solution>,
    record: StoredSolve,
}

impl Loaded {
    fn wave<'a>(&'a self, task: &'a Task) -> SolvedProblem<'a> {
        SolvedProblem { space: &self.space, problem: &task.solve.problem, solution: &self.solution }
    }
}

/// A solve at hand, for the values that are derived from it.
struct AtHand<'a> {
    worker: &'a Worker<'a>,
    task: &'a Task,
    loaded: &'a Loaded,
    operator: &'a SharedOperator,
}

impl Supply for AtHand<'_> {
    fn wave(&self) -> SolvedProblem<'_> {
        self.loaded.wave(self.task)
    }

    fn system(&self) -> Result<&System, Error> {
        self.worker.system(self.task, self.operator, &self.loaded.space)
    }
}

pub struct Worker<'a> {
    pub plan: &'a Plan<'a>,
    pub shared: &'a SharedWork,
    pub job: usize,
}

impl Worker<'_> {
    pub fn report(&self, label: &str, cost: f64, work: impl FnOnce()) {
        (self.plan.observer)(Event::Started { job: self.job, label });
        work();
        (self.plan.observer)(Event::Finished { job: self.job, cost });
    }

    pub fn claim(&self, task: &Task, wait: bool) -> Option<Claim> {
        self.plan.cache.claim(task.key, false).or_else(|| {
            wait.then_some(())?;
            (self.plan.observer)(Event::Waiting { label: &task.solve.label() });
            self.plan.cache.claim(task.key, true)
        })
    }

    /// Solves a task if need be, and computes every value that is requested of it.
    pub fn complete(
        &self,
        task: &Task,
        operator: Arc<SharedOperator>,
        _: Claim,
    ) -> Result<(), String> {
        // Another run may have done it since the plan was made.
        if self.plan.look_for_task(task) {
            return Ok(());
        }
        let loaded = self.load(task, &operator)?;
        let requests = task.requests.iter().map(|&request| &self.plan.requests[request]);
        let (with_system, without): (Vec<_>, Vec<_>) =
            requests.partition(|request| request.derived.needs_system());
        let derive = |Request { derived, result, .. }: &Request, operator: &SharedOperator| {
            let address = derived.address(&task.solve, loaded.record.key);
            self.fill(result, address, derived.name(), task, loaded.record.is_stale, || {
                derived.compute(&AtHand { worker: self, task, loaded: &loaded, operator })
            });
        };
        with_system.into_iter().for_each(|request| derive(request, &operator));
        // Fields then have the operator's memory to themselves.
        drop(operator);
        let unused = SharedOperator::shared_by(1);
        without.into_iter().for_each(|request| derive(request, &unused));
        Ok(())
    }

    pub fn compare(&self, reference: &Task, comparisons: &[&Comparison]) -> Result<(), String> {
        let other = self.load(reference, &SharedOperator::shared_by(1))?;
        for Comparison { task, difference, result, .. } in comparisons {
            let task = &self.plan.tasks[*task];
            match self.load(task, &SharedOperator::shared_by(1)) {
                Ok(own) => {
                    let address =
                        difference_address(&**difference, own.record.key, other.record.key);
                    let is_stale = own.record.is_stale || other.record.is_stale;
                    self.fill(result, address, difference.stored_as(), task, is_stale, || {
                        let distance =
                            difference.compute(&own.wave(task), &other.wave(reference))?;
                        Ok(StoredValues::Numbers([distance.into()].into()))
                    });
                }
                Err(message) => _ = result.get_or_init(|| Err(message)),
            }
        }
        Ok(())
    }

    fn fill(
        &self,
        slot: &Slot,
        address: Address,
        name: &str,
        task: &Task,
        is_stale: bool,
        compute: impl FnOnce() -> Result<StoredValues, ComputeError>,
    ) {
        if slot.get().is_none() {
            self.plan.look_for_value(slot, &address, is_stale);
        }
        slot.get_or_init(|| {
            let values = compute().map_err(|error| error.to_string())?;
            // A value from another version's solution must never pass for this version's.
            if !is_stale {
                let label = format!("{name} of {}", task.solve.label());
                self.save(&address.draft(label, values.facts(), values.arrays()));
            }
            Ok(Found { values, is_stale })
        });
    }

    /// From the cache, or else by solving: the entry may prove damaged, or have been removed.
    fn load(&self, task: &Task, operator: &SharedOperator) -> Result<Loaded, String> {
        let make = || self.with_helpers(task, operator, || self.space(&task.solve));
        let (mesh, space) = operator.space.get_or_init(make).clone()?;
        let stored = task.record().and_then(|record| {
            if let Some(solution) = task.unsaved.get() {
                return Some((Arc::clone(solution), record));
            }
            let entry = self.plan.cache.read(bucket::SOLUTIONS, record.key)?;
            let is_stale = self.plan.cache.is_stale(&entry.header.fingerprint);
            let record = StoredSolve::read(&entry.header, &task.solve, is_stale)?;
            Some((Arc::new(read_solution(&entry, &record, &mesh)?), record))
        });
        let (solution, record) = match stored {
            Some(stored) => stored,
            None => self.solve(task, &mesh, &space, operator)?,
        };
        Ok(Loaded { space, solution, record })
    }

    fn solve(
        &self,
        task: &Task,
        mesh: &Mesh,
        space: &Space,
        operator: &SharedOperator,
    ) -> Result<(Arc<Solution>, StoredSolve), String> {
        if self.plan.settings.cached_only {
            let cause = "its solution in the cache is damaged, or is on another version's mesh";
            return Err(format!("{cause}; run without `--cached-only` to solve it again"));
        }
        if let Some(cause) = self.plan.oversize(task) {
            return Err(cause);
        }
        let start = Instant::now();
        let observer = self.plan.observer;
        let job = self.job;
        let progress = |iteration, residual| observer(Event::Iterated { job, iteration, residual });
        let solution = self
            .system(task, operator, space)
            .and_then(|system| system.solve(&task.solve.problem, &progress))
            .map_err(|error| error.to_string())?;
        let seconds = start.elapsed().as_secs_f64();
        let summary = solution.summary.clone();
        let solution = Arc::new(solution);
        let draft = solution_draft(&task.solve, mesh, &solution, seconds);
        let bytes = size_of_val(solution.coefficients.as_slice()) as u64;
        if !self.save(&draft) && self.shared.reserve_unsaved(self.plan, bytes) {
            task.unsaved.get_or_init(|| Arc::clone(&solution));
        }
        let SolveSummary { unknowns, iterations, converged, .. } = summary;
        let record = StoredSolve { key: draft.key, summary, seconds, is_stale: false };
        *lock(&task.state) = State::Computed(record.clone());
        observer(Event::Solved { label: &draft.label, unknowns, iterations, converged, seconds });
        Ok((Arc::clone(&solution), record))
    }

    fn system<'o>(
        &self,
        task: &Task,
        operator: &'o SharedOperator,
        space: &Space,
    ) -> Result<&'o System, Error> {
        let assemble = || self.with_helpers(task, operator, || System::assemble(space));
        operator.system.get_or_init(assemble).as_ref().map_err(Error::clone)
    }

    /// The other jobs that share an operator stand still while it is made, so this borrows their
    /// threads.
    fn with_helpers<T: Send>(
        &self,
        task: &Task,
        operator: &SharedOperator,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        let own = rayon::current_num_threads();
        let threads = (own * operator.sharers).min(self.plan.settings.threads);
        let is_worthwhile = threads > own && task.estimate.cost > WORTH_HELPING;
        match is_worthwhile.then(|| schedule::pool(threads)) {
            Some(Ok(pool)) => pool.install(work),
            _ => work(),
        }
    }

    fn space(&self, solve: &Solve) -> Result<(Arc<Mesh>, Space), String> {
        let scatterer = &solve.shape.scatterer;
        let discretisation = &solve.problem.discretisation;
        let mesh = Arc::new(self.cached(
            solve.mesh(),
            solve.mesh_label(),
            || Mesh::new(scatterer, discretisation.method, discretisation.resolution),
            |mesh| {
                let maps = scatterer.geometry();
                let facts = json!({ "elements": mesh.len(), "h": mesh.width(), "maps": maps });
                (facts, Layout::of(mesh).arrays())
            },
        )?);
        let (address, rule) = solve.integrals();
        let shared = Arc::clone(lock(&self.shared.integrals).entry(address.key()).or_default());
        let integrals = shared.get_or_init(|| {
            let label = format!("{}, {}", solve.shape.name, solve.quadrature);
            let compute = || CanonicalIntegrals::new(scatterer, &rule);
            self.cached(address, label, compute, |_| (Value::Null, Vec::new())).map(Arc::new)
        });
        let space = Space::new(scatterer, discretisation, Arc::clone(&mesh), integrals.clone()?);
        Ok((mesh, space.map_err(|error| error.to_string())?))
    }

    /// A stage that is stored as the code's own type, so only this version reads it back.
    fn cached<T: Serialize + DeserializeOwned>(
        &self,
        address: Address,
        label: String,
        compute: impl FnOnce() -> Result<T, Error>,
        describe: impl FnOnce(&T) -> (Value, Vec<Array<'static>>),
    ) -> Result<T, String> {
        let cache = self.plan.cache;
        let key = address.key();
        let read = || {
            let text: Vec<u8> = cache.read_current(address.bucket, key)?.array("internal")?;
            serde_json::from_slice(&text).ok()
        };
        if let Some(value) = read() {
            return Ok(value);
        }
        let _claim = cache.claim(key, true);
        if let Some(value) = read() {
            return Ok(value);
        }
        let value = compute().map_err(|error| error.to_string())?;
        let text = serde_json::to_vec(&value).map_err(|error| error.to_string())?;
        let (facts, mut arrays) = describe(&value);
        arrays.push(Array::new("internal", &text).into_owned());
        self.save(&address.draft(label, facts, arrays));
        Ok(value)
    }

    /// Whether the cache took the entry.
    fn save(&self, draft: &Draft) -> bool {
        let Err(error) = self.plan.cache.write(draft) else { return true };
        lock(&self.shared.write_error).get_or_insert_with(|| {
            if self.plan.settings.shard.is_none() {
                let warning = format!("{error}. Carrying on, but new results will not be kept");
                (self.plan.observer)(Event::Warning(&warning));
            }
            error
        });
        false
    }
}
