//! Gets solutions: from the cache, or by solving.

use std::sync::Arc;
use std::time::Instant;

use super::shared::SharedOperator;
use super::worker::Worker;
use crate::error::{Error, ErrorKind};
use crate::numerics::array::lock;
use crate::numerics::{DiscreteSolution, Mesh, SolveSummary, SolvedProblem, Space};
use crate::pipeline::plan::{SolveTask, State};
use crate::pipeline::settings::Event;
use crate::pipeline::stage::{StoredSolve, bucket, read_solution, solution_draft};

/// A task with its solution in memory.
pub struct Loaded<'a> {
    pub task: &'a SolveTask,
    space: Space,
    pub record: StoredSolve,
    solution: Arc<DiscreteSolution>,
}

impl Loaded<'_> {
    pub fn wave(&self) -> SolvedProblem<'_> {
        let problem = &self.task.solve.problem;
        SolvedProblem { space: &self.space, problem, solution: &self.solution }
    }
}

impl Worker<'_> {
    /// From the cache, or else by solving: the entry may prove damaged, or have been removed.
    pub fn load<'t>(
        &self,
        task: &'t SolveTask,
        operator: &SharedOperator,
    ) -> Result<Loaded<'t>, Error> {
        let (_, space) = self.shared_space(task, operator)?;
        match self.stored(task, space) {
            Some(loaded) => Ok(loaded),
            None => Ok(self.solve(&[task], operator)?.remove(0)),
        }
    }

    fn stored<'t>(&self, task: &'t SolveTask, space: Space) -> Option<Loaded<'t>> {
        let record = task.record()?;
        if let Some(solution) = task.unsaved.get() {
            return Some(Loaded { task, space, record, solution: Arc::clone(solution) });
        }
        let entry = self.plan.cache.read(bucket::SOLUTIONS, record.key)?;
        let is_stale = self.plan.cache.is_stale(&entry.header.fingerprint);
        let record = StoredSolve::read(&entry.header, &task.solve, is_stale)?;
        let (space, solution) = read_solution(&entry, &record, space)?;
        Some(Loaded { task, space, record, solution: Arc::new(solution) })
    }

    /// Solves tasks that differ only in their incident fields, all at once.
    pub fn solve<'t>(
        &self,
        tasks: &[&'t SolveTask],
        operator: &SharedOperator,
    ) -> Result<Vec<Loaded<'t>>, Error> {
        let Some(first) = tasks.first() else { return Ok(Vec::new()) };
        if self.plan.settings.cached_only {
            let cause = "its solution in the cache is damaged, or has another version's mesh or rule for cut cells";
            let cure = "run without `--cached-only` to solve it again";
            return Err(Error::new(ErrorKind::Other, format!("{cause}; {cure}")));
        }
        if let Some(cause) = self.plan.why_too_large(first) {
            return Err(cause);
        }
        let (mesh, space) = self.shared_space(first, operator)?;
        let start = Instant::now();
        let progress = |iteration, residual| {
            (self.plan.observer)(Event::Iterated { job: self.job, iteration, residual });
        };
        let incidents: Vec<_> =
            tasks.iter().map(|task| task.solve.problem.incident.clone()).collect();
        let solutions = self
            .system(first, operator, &space)
            .and_then(|system| system.solve_all(&first.solve.problem, &incidents, &progress))?;
        let seconds = start.elapsed().as_secs_f64() / tasks.len() as f64;
        let loaded = |(&task, solution)| {
            let solution = Arc::new(solution);
            let record = self.keep(task, &mesh, &solution, seconds);
            Loaded { task, space: space.clone(), record, solution }
        };
        Ok(tasks.iter().zip(solutions).map(loaded).collect())
    }

    /// Saves a new solution, and marks its task as computed.
    fn keep(
        &self,
        task: &SolveTask,
        mesh: &Mesh,
        solution: &Arc<DiscreteSolution>,
        seconds: f64,
    ) -> StoredSolve {
        let draft = solution_draft(&task.solve, mesh, solution, seconds);
        let bytes = size_of_val(solution.coefficients.as_slice()) as u64;
        if !self.save(&draft) && self.shared.reserve_unsaved(self.plan, bytes) {
            task.unsaved.get_or_init(|| Arc::clone(solution));
        }
        let summary = solution.summary.clone();
        let SolveSummary { unknowns, iterations, converged, .. } = summary;
        let record = StoredSolve { key: draft.key, summary, seconds, is_stale: false };
        *lock(&task.state) = State::Computed(record.clone());
        let label = &draft.label;
        (self.plan.observer)(Event::Solved { label, unknowns, iterations, converged, seconds });
        record
    }
}
