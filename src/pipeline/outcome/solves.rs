//! What became of each solve: where it came from, or why it failed.

use std::collections::BTreeMap;

use super::data::{Failure, FinishedSolve, Origin, SolveRecord};
use crate::pipeline::plan::{Goal, Plan, State, Task};
use crate::pipeline::shard::Shard;
use crate::pipeline::stage::StoredSolve;

pub fn failure(study: &str, task: &Task, message: String) -> Failure {
    Failure { label: format!("{study}: {}", task.solve.label()), message }
}

impl Plan<'_> {
    /// A record of each distinct solve of an experiment, and a failure for each that went wrong.
    pub(super) fn solve_records(&self, experiment: usize) -> (Vec<SolveRecord>, Vec<Failure>) {
        let mut records = BTreeMap::new();
        let mut failures = Vec::new();
        for (goal, study) in self.goals_of(experiment) {
            let tasks = self.tasks_of(&goal);
            for &index in tasks {
                let task = &self.tasks[index];
                let record = solve_record(study, task);
                let has_failed = record.origin == Origin::Failed;
                if records.insert(index, record).is_some() || !has_failed {
                    continue;
                }
                let message = match (task.record(), goal) {
                    (Some(stored), _) => stall(task, &stored),
                    (None, Goal::Task(_)) => self.why_unsolved(task, goal),
                    // The search says why it ended.
                    (None, Goal::Search(_)) => continue,
                };
                failures.push(failure(study, task, message));
            }
            if let Goal::Search(search) = goal
                && let Some(message) = self.shortfall(&self.searches[search])
            {
                failures.push(failure(study, &self.tasks[tasks[tasks.len() - 1]], message));
            }
        }
        (records.into_values().collect(), failures)
    }

    /// The goals of an experiment that fall to this run, each with the first study to use it.
    fn goals_of(&self, experiment: usize) -> BTreeMap<Goal, &str> {
        let mut goals = BTreeMap::new();
        for (study, cases) in
            self.experiments[experiment].studies.iter().zip(&self.cases[experiment])
        {
            let own = cases.iter().flat_map(|case| case.all_goals().chain(case.reference));
            for goal in own.filter(|&goal| self.is_chosen(goal)) {
                goals.entry(goal).or_insert(study.name.as_str());
            }
        }
        goals
    }

    pub(super) fn finished(&self, goal: Goal) -> Option<FinishedSolve> {
        let task = &self.tasks[self.answer(goal)?];
        let record = task.record()?;
        let judge = match goal {
            Goal::Search(search) => Some(&self.searches[search].judge),
            Goal::Task(_) => None,
        };
        Some(FinishedSolve {
            key: record.key.to_string(),
            discretisation: task.solve.problem.discretisation.clone(),
            mesh_width: task.solve.mesh_width,
            summary: record.summary,
            estimate: task.estimate,
            estimated_error: judge.and_then(|judge| judge.estimated_error()),
            unsure: judge.and_then(|judge| judge.unsure()),
            extrapolated: judge.is_some_and(|judge| judge.terms().len() > 1),
        })
    }

    /// Why a task of this goal has no solution.
    pub fn why_unsolved(&self, task: &Task, goal: Goal) -> String {
        if let State::Failed(message) = task.state() {
            return message;
        }
        match (self.settings.filled_by_shards.zip(self.shards.get(&goal)), self.oversize(task)) {
            (Some((count, &number)), _) => format!(
                "shard {} failed before it finished this solve; see its log, and submit again",
                Shard { number, count }
            ),
            (None, Some(cause)) if !self.settings.cached_only => cause,
            _ => "it is not in the cache, and `--cached-only` solves nothing".to_owned(),
        }
    }
}

fn solve_record(study: &str, task: &Task) -> SolveRecord {
    let state = task.state();
    let stored = state.record();
    let origin = match &state {
        State::Computed(own) if own.summary.converged => Origin::Computed,
        State::Cached(own) if own.summary.converged && own.is_stale => Origin::Stale,
        State::Cached(own) if own.summary.converged => Origin::Cached,
        State::Computed(_) | State::Cached(_) | State::Missing | State::Failed(_) => Origin::Failed,
    };
    SolveRecord {
        key: stored.map_or(task.key, |stored| stored.key).to_string(),
        label: format!("{study}: {}", task.solve.label()),
        origin,
        seconds: stored.map_or(0.0, |stored| stored.seconds),
    }
}

fn stall(task: &Task, record: &StoredSolve) -> String {
    format!(
        "GMRES stalled at a residual of {:.1e} after iteration {}, short of the tolerance {:e}; \
         try a larger `max_iterations` or `tolerance`, a finer mesh, or some absorption (Im m > 0)",
        record.summary.residual,
        record.summary.iterations,
        task.solve.problem.discretisation.tolerance,
    )
}

/// The solve that stands for several orientations: a stalled one, or else the least accurate.
pub fn worst(solves: Vec<FinishedSolve>) -> Option<FinishedSolve> {
    let extrapolated = solves.iter().any(|solve| solve.extrapolated);
    let badness = |s: &FinishedSolve| {
        (!s.summary.converged, s.unsure.is_some(), s.estimated_error, s.summary.iterations)
    };
    let worst = solves.into_iter().reduce(|a, b| if badness(&b) > badness(&a) { b } else { a })?;
    Some(FinishedSolve { extrapolated, ..worst })
}
