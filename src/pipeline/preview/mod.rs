//! What a run would do, without doing it.

mod nearest;

use serde::Serialize;
use serde_json::Value;

use super::plan::{Comparison, Goal, Plan, SolveTask};
use crate::cache::Key;
use crate::experiment::Refusal;
use crate::numerics::array::parallel;
use crate::numerics::{Estimate, OperatorKind, PreconditionerKind, WaveProblem};
use nearest::{CachedSolves, STALE};

/// Beyond this, a float no longer holds every whole number near it.
const LARGEST_COUNT: f64 = 1e15;

pub struct Preview {
    pub solves: Vec<PlannedSolve>,
    /// Bytes that let any one job finish, the later steps of a search for an accuracy included.
    pub job_memory: f64,
    pub warnings: Vec<String>,
    /// Why the run would be refused.
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PlannedSolve {
    pub study: String,
    pub label: String,
    pub key: Key,
    pub geometry: String,
    pub method: &'static str,
    pub k: f64,
    pub level: Option<u32>,
    pub h: f64,
    pub degree: usize,
    pub elements: Value,
    pub unknowns: Value,
    pub elements_per_wavelength: f64,
    pub operator: OperatorKind,
    pub preconditioner: PreconditionerKind,
    /// Estimated bytes at the program's peak.
    pub memory: f64,
    /// Rough seconds on one core.
    pub cost: f64,
    pub cached: bool,
    /// Whether every value that is wanted of the solve alone is cached too.
    pub complete: bool,
    pub shard: Option<usize>,
    /// Why it is not cached, or what else there is to know.
    pub note: String,
}

/// A count as a whole number, unless it is astronomical.
fn count(number: f64) -> Value {
    if number < LARGEST_COUNT { Value::from(number.round() as u64) } else { Value::from(number) }
}

impl Plan<'_> {
    pub fn preview(&self) -> Preview {
        let mut goals = vec![None; self.tasks.len()];
        for goal in self.chosen_goals() {
            self.tasks_of(&goal).iter().for_each(|&task| _ = goals[task].get_or_insert(goal));
        }
        let tasks =
            || self.tasks.iter().zip(&goals).filter_map(|(task, &goal)| Some((task, goal?)));
        let missing = tasks().filter(|(task, _)| task.record().is_none());
        let cached = CachedSolves::near(&Vec::from_iter(missing.map(|it| &it.0.solve)), self.cache);
        let solves = parallel::map(tasks(), |(task, goal)| self.describe(task, goal, &cached));

        let due = solves.iter().filter(|solve| !solve.complete).map(|solve| solve.memory);
        let later = self.chosen_goals().filter_map(|goal| self.forecast_memory(goal));
        let compared = self.comparisons.iter().map(|c| self.comparison_memory(c));
        Preview {
            job_memory: due.chain(later).chain(compared).fold(0.0, f64::max),
            solves,
            warnings: self.warnings.concat(),
            refusal: self.refuse_oversize().err(),
        }
    }

    fn describe(&self, task: &SolveTask, goal: Goal, cached: &CachedSolves) -> PlannedSolve {
        let SolveTask { solve, estimate, place, .. } = task;
        let discretisation = &solve.problem.discretisation;
        let record = task.record();
        let note = match (&record, goal) {
            (Some(record), _) if !record.summary.converged => "stalled".to_owned(),
            (Some(record), _) if record.is_stale => "stale, but accepted".to_owned(),
            (Some(_), _) => String::new(),
            (None, Goal::Search(_)) => "a step towards an accuracy; more may follow".to_owned(),
            (None, Goal::Task(_)) if solve.stale_keys(&self.stale).is_empty() => {
                cached.explain(solve)
            }
            (None, Goal::Task(_)) => format!("the cached one was {STALE}"),
        };
        let further_waves: usize = self.further_solves(task).map(|further| further.waves).sum();
        PlannedSolve {
            study: self.experiments[place.experiment].studies[place.study].name.clone(),
            label: solve.label(),
            key: record.as_ref().map_or(task.key, |record| record.key),
            geometry: solve.shape.name.clone(),
            method: discretisation.method.name(),
            k: discretisation.wavenumber,
            level: discretisation.resolution.level(),
            h: solve.mesh_width,
            degree: discretisation.degree,
            elements: count(estimate.elements),
            unknowns: count(estimate.unknowns),
            elements_per_wavelength: estimate.elements_per_wavelength,
            operator: estimate.operator,
            preconditioner: estimate.preconditioner,
            memory: (self.held_memory() + self.job_memory(task)).ceil(),
            cost: estimate.cost * (1 + further_waves) as f64,
            cached: record.is_some(),
            complete: record.is_some() && self.look_for_task(task),
            shard: self.shards.get(&goal).copied(),
            note,
        }
    }

    /// What the largest step of an unfinished search will probably need.
    fn forecast_memory(&self, goal: Goal) -> Option<f64> {
        let Goal::Search(search) = goal else { return None };
        let search = &self.searches[search];
        let next = &self.tasks[*search.tasks.last()?];
        next.record().is_none().then_some(())?;
        let largest =
            WaveProblem { discretisation: search.state.forecast(), ..next.solve.problem.clone() };
        let largest = Estimate::new(&next.solve.shape.scatterer, &largest).ok()?;
        Some(self.peak_memory(next) - next.estimate.memory + largest.memory)
    }

    /// An error against a reference needs both solutions at once.
    fn comparison_memory(&self, comparison: &Comparison) -> f64 {
        let Comparison { task, reference, distance, .. } = comparison;
        let reference = self.tasks[*reference].estimate.memory;
        self.peak_memory(&self.tasks[*task]) + reference + distance.memory()
    }
}
