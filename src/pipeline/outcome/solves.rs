//! What became of each solve: where it came from, or why it failed.

use std::collections::BTreeMap;

use super::data::{Failure, Origin, SolveRecord};
use crate::error::{Error, ErrorKind};
use crate::measure::FinishedSolve;
use crate::pipeline::plan::{CasePlan, Goal, Plan, SolveTask, State, distinct, not_cached};
use crate::pipeline::shard::Shard;

pub fn failure(study: &str, task: &SolveTask, error: Error) -> Failure {
    Failure { label: format!("{study}: {}", task.solve.label()), error }
}

impl Plan<'_> {
    /// A record of each distinct solve of an experiment, and a failure for each that went wrong.
    pub(super) fn solve_records(&self, experiment: usize) -> (Vec<SolveRecord>, Vec<Failure>) {
        let mut records = vec![None; self.tasks.len()];
        let mut failures = Vec::new();
        for (goal, study) in self.goals_of(experiment) {
            let tasks = self.tasks_of(&goal);
            for &index in tasks {
                let task = &self.tasks[index];
                // A search that was refused one solve may have found a smaller one.
                if task.record().is_none() && tasks.last() != Some(&index) {
                    continue;
                }
                let record = solve_record(study, task);
                let has_failed = record.origin == Origin::Failed;
                if records[index].replace(record).is_some() || !has_failed {
                    continue;
                }
                let mesh = &task.solve.problem.discretisation;
                let error = match (task.record(), goal) {
                    (Some(it), _) => it.summary.require_converged(mesh).err().map(Error::from),
                    (None, Goal::Task(_)) => Some(self.why_unsolved(task, goal)),
                    // The search says why it ended.
                    (None, Goal::Search(_)) => None,
                };
                failures.extend(error.map(|error| failure(study, task, error)));
            }
            if let Goal::Search(search) = goal
                && let Some(error) = self.shortfall(&self.searches[search])
            {
                failures.push(failure(study, &self.tasks[tasks[tasks.len() - 1]], error));
            }
        }
        (records.into_iter().flatten().collect(), failures)
    }

    /// The goals of an experiment that fall to this run, each with the first study to use it.
    fn goals_of(&self, experiment: usize) -> BTreeMap<Goal, &str> {
        let mut goals = BTreeMap::new();
        let studies = &self.experiments[experiment].studies;
        for (study, cases) in studies.iter().zip(&self.cases[experiment]) {
            let used = cases.iter().flat_map(|case| case.all_goals().chain(case.reference));
            for goal in used.filter(|&goal| self.is_chosen(goal)) {
                goals.entry(goal).or_insert(study.name.as_str());
            }
        }
        goals
    }

    pub(super) fn seconds(&self, planned: &CasePlan) -> f64 {
        let tasks = distinct(planned.all_goals().flat_map(|goal| self.tasks_of(&goal).to_vec()));
        tasks.into_iter().filter_map(|task| Some(self.tasks[task].record()?.seconds)).sum()
    }

    pub(super) fn finished(&self, goal: Goal) -> Option<FinishedSolve> {
        let task = &self.tasks[self.answer(goal)?];
        let record = task.record()?;
        let SolveTask { solve, estimate, .. } = task;
        let discretisation = &solve.problem.discretisation;
        let finished = FinishedSolve {
            key: record.key.to_string(),
            ..FinishedSolve::new(discretisation, solve.mesh_width, record.summary, *estimate)
        };
        Some(match goal {
            Goal::Search(search) => finished.ending(&self.searches[search].state),
            Goal::Task(_) => finished,
        })
    }

    /// Why a task of this goal has no solution.
    pub fn why_unsolved(&self, task: &SolveTask, goal: Goal) -> Error {
        if let State::Failed(error) = task.state() {
            return error;
        }
        if let Some((count, &number)) = self.settings.filled_by_shards.zip(self.shards.get(&goal)) {
            let cause = format!(
                "shard {} failed before it finished this solve; see its log, and submit again",
                Shard { number, count }
            );
            return Error::new(ErrorKind::Other, cause);
        }
        self.why_too_large(task).filter(|_| !self.settings.cached_only).unwrap_or_else(not_cached)
    }
}

fn solve_record(study: &str, task: &SolveTask) -> SolveRecord {
    let state = task.state();
    let stored = state.record();
    let origin = match &state {
        State::Computed(solve) if solve.summary.converged => Origin::Computed,
        State::Cached(solve) if solve.summary.converged && solve.is_stale => Origin::Stale,
        State::Cached(solve) if solve.summary.converged => Origin::Cached,
        State::Computed(_) | State::Cached(_) | State::Missing | State::Failed(_) => Origin::Failed,
    };
    SolveRecord {
        key: stored.map_or(task.key, |stored| stored.key).to_string(),
        label: format!("{study}: {}", task.solve.label()),
        origin,
        seconds: stored.map_or(0.0, |stored| stored.seconds),
    }
}
