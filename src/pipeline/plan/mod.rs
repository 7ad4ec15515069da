//! The distinct solves and values that experiments need.
//!
//! Each problem of a case is a [`Goal`]: one [`SolveTask`], or a search through several for an
//! accuracy. Once the searches have ended, the measures' inputs become [`Request`]s of tasks.

mod case;
mod cases;
mod memory;
mod requests;
mod search;
mod task;

use std::collections::HashSet;
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;

pub use case::{CasePlan, MeasurePlan, PlannedInput, Wanted, with_goals};
pub use search::{ExtraRefinement, Owner, Search};
pub use task::{Comparison, Found, Goal, Request, Slot, SolveTask, State, StudyPlace, not_cached};

use super::settings::{Observer, PipelineError, Settings};
use super::shard;
use super::stage::{Solve, distance_address};
use crate::cache::{Cache, Key, StaleEntries};
use crate::error::Error;
use crate::experiment::{Experiment, Refusal};
use crate::measure::Distance;
use crate::numerics::Estimate;
use crate::numerics::array::parallel;
use case::RetainedData;

pub struct Plan<'a> {
    pub experiments: &'a [&'a Experiment],
    pub cache: &'a Cache,
    pub stale: StaleEntries<'a>,
    pub settings: &'a Settings,
    pub observer: Observer<'a>,
    pub tasks: Vec<SolveTask>,
    pub searches: Vec<Search>,
    pub requests: Vec<Request>,
    pub comparisons: Vec<Comparison>,
    /// By experiment, study and case.
    pub cases: Vec<Vec<Vec<CasePlan>>>,
    /// By experiment, and by its figures' samplings: the request of each wave that is shown.
    pub samplings: Vec<Vec<Option<Vec<usize>>>>,
    /// By experiment.
    pub warnings: Vec<Vec<String>>,
    /// Each distinct goal, in order.
    pub goals: Vec<Goal>,
    /// The number of each goal's shard, if there are shards.
    pub shards: FxHashMap<Goal, usize>,
    retained: RetainedData,
    pub(super) index: Index,
}

/// Finds what has been planned already.
#[derive(Default)]
pub(super) struct Index {
    geometries: FxHashMap<usize, Key>,
    tasks: FxHashMap<Key, usize>,
    /// By the problem, whether it may be immersed, the accuracy, how far past that it goes, and
    /// for whom.
    pub searches: FxHashMap<(Key, bool, String, ExtraRefinement, Owner), usize>,
    requests: FxHashMap<(usize, Key), usize>,
    comparisons: FxHashMap<(usize, usize, Distance), usize>,
}

/// The positions of some tasks, in order and each once.
pub fn distinct(tasks: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut tasks = Vec::from_iter(tasks);
    tasks.sort_unstable();
    tasks.dedup();
    tasks
}

impl<'a> Plan<'a> {
    /// Plans every solve that is known beforehand, and looks for it in the cache.
    pub fn new(
        experiments: &'a [&'a Experiment],
        cache: &'a Cache,
        settings: &'a Settings,
        observer: Observer<'a>,
    ) -> Result<Self, Refusal> {
        let mut plan = Self {
            experiments,
            cache,
            stale: StaleEntries::new(cache),
            settings,
            observer,
            tasks: Vec::new(),
            searches: Vec::new(),
            requests: Vec::new(),
            comparisons: Vec::new(),
            cases: Vec::new(),
            samplings: Vec::new(),
            warnings: Vec::new(),
            goals: Vec::new(),
            shards: FxHashMap::default(),
            retained: RetainedData::default(),
            index: Index::default(),
        };
        for experiment in 0..experiments.len() {
            plan.add_experiment(experiment)?;
        }
        let mut seen = HashSet::new();
        plan.goals.retain(|&goal| seen.insert(goal));
        plan.split_into_shards();
        let first = plan.chosen_goals().map(|goal| &plan.tasks[plan.first_task(goal)]);
        parallel::for_each(first, |task| plan.look_for_solution(task));
        Ok(plan)
    }

    /// Goes as far as the cache allows, without computing.
    pub fn survey(
        experiments: &'a [&'a Experiment],
        cache: &'a Cache,
        settings: &'a Settings,
    ) -> Result<Self, PipelineError> {
        let mut plan = Self::new(experiments, cache, settings, &|_| ())?;
        let look_up = |plan: &Plan, tasks: &[usize]| {
            plan.look_up(tasks);
            Ok(())
        };
        plan.settle(&look_up, &|plan| {
            plan.look_up_comparisons();
            Ok(())
        })?;
        plan.request_samples();
        Ok(plan)
    }

    pub fn add_task(&mut self, solve: Solve, place: StudyPlace) -> Result<usize, Error> {
        let stalled_key = solve.solution(false).key();
        if let Some(&known) = self.index.tasks.get(&stalled_key) {
            return Ok(known);
        }
        let estimate = Estimate::new(&solve.shape.scatterer, &solve.problem)?;
        self.index.tasks.insert(stalled_key, self.tasks.len());
        self.tasks.push(SolveTask {
            key: solve.solution(true).key(),
            stalled_key,
            operator: Key::of("operator", &solve.operator_parameters()),
            solve,
            place,
            estimate,
            state: Mutex::new(State::Missing),
            unsaved: OnceLock::new(),
            requests: Vec::new(),
        });
        Ok(self.tasks.len() - 1)
    }

    fn split_into_shards(&mut self) {
        let as_shard = self.settings.shard.map(|shard| shard.count);
        let Some(count) = as_shard.or(self.settings.filled_by_shards) else { return };
        // The searches of one case are judged together, so one shard does them all.
        let owner = |goal: &Goal| {
            if let Goal::Search(search) = *goal { self.searches[search].owner } else { None }
        };
        let groups =
            Vec::from_iter(self.goals.chunk_by(|a, b| owner(a).is_some() && owner(a) == owner(b)));
        let work = |goals: &&[Goal]| {
            let first = &self.tasks[self.first_task(goals[0])];
            (first.operator, goals.len() as f64 * first.estimate.cost)
        };
        let shards = shard::assign(&Vec::from_iter(groups.iter().map(work)), count);
        let members = groups
            .iter()
            .zip(shards)
            .flat_map(|(goals, shard)| goals.iter().map(move |&goal| (goal, shard)));
        self.shards = members.collect();
    }

    /// Whether a goal falls to this run, and not to another shard.
    pub fn is_chosen(&self, goal: Goal) -> bool {
        // One step of a search is no goal of any case, and so has no shard of its own.
        let is_step = matches!(goal, Goal::Task(_)) && !self.shards.contains_key(&goal);
        is_step
            || self.settings.shard.is_none_or(|shard| self.shards.get(&goal) == Some(&shard.number))
    }

    pub fn chosen_goals(&self) -> impl Iterator<Item = Goal> {
        self.goals.iter().copied().filter(|&goal| self.is_chosen(goal))
    }

    /// Every task on the way to a goal, whether or not it succeeded.
    pub fn tasks_of<'s>(&'s self, goal: &'s Goal) -> &'s [usize] {
        match goal {
            Goal::Task(task) => std::slice::from_ref(task),
            Goal::Search(search) => &self.searches[*search].tasks,
        }
    }

    fn first_task(&self, goal: Goal) -> usize {
        self.tasks_of(&goal)[0]
    }

    /// The task whose solution answers a goal of this run.
    pub fn answer(&self, goal: Goal) -> Option<usize> {
        Some(self.terms(goal)?[0].0)
    }

    /// The tasks whose values, weighted and summed, answer a goal. The finest comes first.
    pub fn terms(&self, goal: Goal) -> Option<Vec<(usize, f64)>> {
        match goal {
            _ if !self.is_chosen(goal) => None,
            Goal::Task(task) => Some(vec![(task, 1.0)]),
            Goal::Search(search) => self.searches[search].terms(),
        }
    }

    pub fn chosen_tasks(&self) -> Vec<usize> {
        let terms = self.goals.iter().filter_map(|&goal| self.terms(goal)).flatten();
        distinct(terms.map(|(task, _)| task))
    }

    fn refuse(&self, place: StudyPlace, message: impl ToString) -> Refusal {
        self.experiments[place.experiment].refuse(place.span.error(message))
    }

    /// The key of every cache entry that the plan uses.
    pub fn keys(&self) -> HashSet<Key> {
        // Only looking for them finds the values that another version rounded otherwise.
        self.tasks.iter().for_each(|task| _ = self.look_for_task(task));
        let solution = |task: &SolveTask| task.record().map_or(task.key, |record| record.key);
        let value = |request: &Request| {
            let task = &self.tasks[request.task];
            request.derived.address(&task.solve, solution(task)).key()
        };
        let distance = |c: &Comparison| {
            let [case, reference] = [c.task, c.reference].map(|task| solution(&self.tasks[task]));
            distance_address(c.distance, case, reference).key()
        };
        let keys =
            self.tasks.iter().flat_map(SolveTask::keys).chain(self.requests.iter().map(value));
        keys.chain(self.comparisons.iter().map(distance)).chain(self.stale.found()).collect()
    }
}
