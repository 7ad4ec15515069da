//! The work of one job: mesh, assemble, solve, measure, each from the cache if it is there.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Event;
use super::execute::Outputs;
use super::plan::{Comparison, Found, Plan, Slot, State, Task};
use super::schedule::{self, lock};
use super::stage::{
    Layout, Quantity, Recipe, Record, Solve, Values, bucket, read_solution, solution_draft,
};
use crate::cache::{Array, Claim, Draft};
use crate::numerics::{CanonicalIntegrals, Error, Mesh, Solution, SolvedProblem, Space, System};

/// Seconds of solving above which an assembly is worth the threads of the jobs that wait for it.
const WORTH_HELPING: f64 = 0.1;

/// What the solves with one geometry and discretisation share. The first to need it makes it.
pub struct Operator {
    sharers: usize,
    space: OnceLock<Result<(Arc<Mesh>, Space), String>>,
    system: OnceLock<Result<System, Error>>,
}

impl Operator {
    pub fn shared_by(sharers: usize) -> Self {
        Self { sharers, space: OnceLock::new(), system: OnceLock::new() }
    }
}

/// A solution in memory.
struct Loaded {
    space: Space,
    solution: Arc<Solution>,
    record: Record,
}

impl Loaded {
    fn wave<'a>(&'a self, task: &'a Task) -> SolvedProblem<'a> {
        SolvedProblem { space: &self.space, problem: &task.solve.problem, solution: &self.solution }
    }
}

pub struct Worker<'a> {
    pub plan: &'a Plan<'a>,
    pub outputs: &'a Outputs,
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

    /// Solves a task if need be, and computes every value that is still wanted of it.
    pub fn complete(&self, task: &Task, operator: Arc<Operator>, _: Claim) -> Result<(), String> {
        // Another run may have done it since the plan was made.
        if self.plan.look_for_task(task) {
            return Ok(());
        }
        let loaded = self.load(task, &operator)?;
        let wants = task.wants.iter().map(|&want| &self.plan.wants[want]);
        let (with_operator, without): (Vec<_>, Vec<_>) =
            wants.partition(|want| matches!(want.quantity, Quantity::ConditionNumber));
        let measure = |quantity: &Quantity, slot: &Slot, operator: &Operator| {
            let recipe = quantity.recipe(&task.solve, loaded.record.key);
            self.fill(slot, recipe, quantity.name(), task, loaded.record.is_stale, || {
                quantity.compute(&loaded.wave(task), || self.system(task, operator, &loaded.space))
            });
        };
        with_operator.iter().for_each(|want| measure(&want.quantity, &want.result, &operator));
        // Fields then have the operator's memory to themselves.
        drop(operator);
        let unused = Operator::shared_by(1);
        without.iter().for_each(|want| measure(&want.quantity, &want.result, &unused));
        Ok(())
    }

    pub fn compare(&self, reference: &Task, comparisons: &[&Comparison]) -> Result<(), String> {
        let other = self.load(reference, &Operator::shared_by(1))?;
        for Comparison { task, difference, result, .. } in comparisons {
            let task = &self.plan.tasks[*task];
            match self.load(task, &Operator::shared_by(1)) {
                Ok(own) => {
                    let recipe = difference.recipe(own.record.key, other.record.key);
                    let is_stale = own.record.is_stale || other.record.is_stale;
                    self.fill(result, recipe, difference.name(), task, is_stale, || {
                        difference.compute(&own.wave(task), &other.wave(reference))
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
        recipe: Recipe,
        name: &str,
        task: &Task,
        is_stale: bool,
        compute: impl FnOnce() -> Result<Values, Error>,
    ) {
        if slot.get().is_none() {
            self.plan.look_for_value(slot, &recipe, is_stale);
        }
        slot.get_or_init(|| {
            let values = compute().map_err(|error| error.to_string())?;
            // A value from another version's solution must never pass for this version's.
            if !is_stale {
                let label = format!("{name} of {}", task.solve.label());
                self.save(&recipe.draft(label, values.facts(), values.arrays()));
            }
            Ok(Found { values, is_stale })
        });
    }

    /// From the cache, or else by solving: the entry may prove damaged, or have been removed.
    fn load(&self, task: &Task, operator: &Operator) -> Result<Loaded, String> {
        let make = || self.with_helpers(task, operator, || self.space(&task.solve));
        let (mesh, space) = operator.space.get_or_init(make).clone()?;
        let stored = task.record().and_then(|record| {
            if let Some(solution) = task.unsaved.get() {
                return Some((Arc::clone(solution), record));
            }
            let entry = self.plan.cache.read(bucket::SOLUTIONS, record.key)?;
            let is_stale = self.plan.cache.is_stale(&entry.header.fingerprint);
            let record = Record::read(&entry.header, &task.solve, is_stale)?;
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
        operator: &Operator,
    ) -> Result<(Arc<Solution>, Record), String> {
        if self.plan.settings.cached_only {
            let cause = "its solution in the cache is damaged, or is on another version's mesh";
            return Err(format!("{cause}; run without `--cached-only` to solve it again"));
        }
        if let Some(cause) = self.plan.oversize(task) {
            return Err(cause);
        }
        let (start, observer, job) = (Instant::now(), self.plan.observer, self.job);
        let progress = |iteration, residual| observer(Event::Iterated { job, iteration, residual });
        let solution = self
            .system(task, operator, space)
            .and_then(|system| system.solve(&task.solve.problem, &progress))
            .map_err(|error| error.to_string())?;
        let (seconds, summary) = (start.elapsed().as_secs_f64(), solution.summary.clone());
        let solution = Arc::new(solution);
        let draft = solution_draft(&task.solve, mesh, &solution, seconds);
        let bytes = size_of_val(solution.coefficients.as_slice()) as u64;
        if !self.save(&draft) && self.plan.reserve_unsaved(self.outputs, bytes) {
            task.unsaved.get_or_init(|| Arc::clone(&solution));
        }
        let (unknowns, iterations, converged) =
            (summary.unknowns, summary.iterations, summary.converged);
        let record = Record { key: draft.key, summary, seconds, is_stale: false };
        *lock(&task.state) = State::Computed(record.clone());
        observer(Event::Solved { label: &draft.label, unknowns, iterations, converged, seconds });
        Ok((Arc::clone(&solution), record))
    }

    fn system<'o>(
        &self,
        task: &Task,
        operator: &'o Operator,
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
        operator: &Operator,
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
        let (scatterer, discretisation) = (&solve.shape.scatterer, &solve.problem.discretisation);
        let mesh = Arc::new(self.cached(
            solve.mesh(),
            solve.mesh_label(),
            || Mesh::new(scatterer, discretisation.method, discretisation.resolution),
            |mesh| {
                let (elements, maps) = (mesh.len(), scatterer.geometry());
                let facts = json!({ "elements": elements, "h": mesh.width(), "maps": maps });
                (facts, Layout::of(mesh).arrays())
            },
        )?);
        let (recipe, rule) = solve.integrals();
        let shared = Arc::clone(lock(&self.outputs.integrals).entry(recipe.key()).or_default());
        let integrals = shared.get_or_init(|| {
            let label = format!("{}, {}", solve.shape.name, solve.quadrature);
            let compute = || CanonicalIntegrals::new(scatterer, &rule);
            self.cached(recipe, label, compute, |_| (Value::Null, Vec::new())).map(Arc::new)
        });
        let space = Space::new(scatterer, discretisation, Arc::clone(&mesh), integrals.clone()?);
        Ok((mesh, space.map_err(|error| error.to_string())?))
    }

    /// A stage that is stored as the code's own type, so only this version reads it back.
    fn cached<T: Serialize + DeserializeOwned>(
        &self,
        recipe: Recipe,
        label: String,
        compute: impl FnOnce() -> Result<T, Error>,
        describe: impl FnOnce(&T) -> (Value, Vec<Array<'static>>),
    ) -> Result<T, String> {
        let (cache, key) = (self.plan.cache, recipe.key());
        let read = || {
            let text: Vec<u8> = cache.read_current(recipe.bucket, key)?.array("internal")?;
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
        self.save(&recipe.draft(label, facts, arrays));
        Ok(value)
    }

    /// Whether the cache took the entry.
    fn save(&self, draft: &Draft) -> bool {
        let Err(error) = self.plan.cache.write(draft) else { return true };
        lock(&self.outputs.write_error).get_or_insert_with(|| {
            if self.plan.settings.shard.is_none() {
                let warning = format!("{error}. Carrying on, but new results will not be kept");
                (self.plan.observer)(Event::Warning(&warning));
            }
            error
        });
        false
    }
}
