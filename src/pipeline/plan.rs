//! The distinct solves and values that experiments need, and what is known of each so far.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::accuracy::Search;
use super::collect::CasePlan;
use super::schedule::lock;
use super::stage::{Difference, Quantity, Record, Solve, Values, geometry_key};
use super::{Error, Observer, Settings, shard};
use crate::cache::{Cache, Key};
use crate::experiment::{Experiment, Refusal, Setup, Span};
use crate::machine::describe_bytes;
use crate::numerics::{Accuracy, Estimate, Solution};

/// Fewer unknowns than this, for each interior wavelength and direction, earn a warning.
const RESOLVED: f64 = 6.0;

/// Where in the input a solve was first asked for.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub experiment: usize,
    pub study: usize,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum State {
    /// Not in the cache, and not yet tried.
    Missing,
    Cached(Record),
    Computed(Record),
    Failed(String),
}

impl State {
    pub fn record(&self) -> Option<&Record> {
        match self {
            Self::Cached(record) | Self::Computed(record) => Some(record),
            _ => None,
        }
    }
}

/// One distinct solve.
pub struct Task {
    pub solve: Solve,
    pub place: Place,
    /// Of its solution if that converges, and of the lock on computing it.
    pub key: Key,
    pub stalled_key: Key,
    /// Tasks that agree in this share their operator.
    pub operator: Key,
    pub estimate: Estimate,
    pub state: Mutex<State>,
    /// The solution, if the cache could not take it.
    pub unsaved: OnceLock<Arc<Solution>>,
    /// Positions in [`Plan::wants`].
    pub wants: Vec<usize>,
}

impl Task {
    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    pub fn record(&self) -> Option<Record> {
        lock(&self.state).record().cloned()
    }

    /// Of its solution, and of the stages before it.
    pub fn keys(&self) -> [Key; 4] {
        [self.key, self.stalled_key, self.solve.mesh().key(), self.solve.integrals().0.key()]
    }
}

/// A value, and whether another version of the code had a part in it.
#[derive(Clone, Debug)]
pub struct Found {
    pub values: Values,
    pub is_stale: bool,
}

pub type Slot = OnceLock<Result<Found, String>>;

/// A value that is wanted of one task.
pub struct Want {
    pub task: usize,
    pub quantity: Quantity,
    pub result: Slot,
}

/// A value that is wanted of a task and its reference together.
pub struct Comparison {
    pub task: usize,
    pub reference: usize,
    pub difference: Difference,
    pub result: Slot,
}

/// How one problem of a case is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Goal {
    Task(usize),
    Search(usize),
}

pub struct Plan<'a> {
    pub experiments: &'a [&'a Experiment],
    pub cache: &'a Cache,
    pub settings: &'a Settings,
    pub observer: Observer<'a>,
    pub tasks: Vec<Task>,
    pub searches: Vec<Search>,
    pub wants: Vec<Want>,
    pub comparisons: Vec<Comparison>,
    /// By experiment, study and case.
    pub cases: Vec<Vec<Vec<CasePlan>>>,
    /// By experiment: the want behind each of its figures' samplings.
    pub samplings: Vec<Vec<Option<usize>>>,
    /// By experiment.
    pub warnings: Vec<Vec<String>>,
    /// Each distinct goal, in order.
    pub goals: Vec<Goal>,
    /// The number of each goal's shard, if there are shards.
    pub shards: FxHashMap<Goal, usize>,
    pub(super) index: Index,
}

/// Finds what has been planned already.
#[derive(Default)]
pub(super) struct Index {
    geometries: FxHashMap<usize, Key>,
    tasks: FxHashMap<Key, usize>,
    pub searches: FxHashMap<(Key, String), usize>,
    wants: FxHashMap<(usize, Key), usize>,
    comparisons: FxHashMap<(usize, usize, Difference), usize>,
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
            settings,
            observer,
            tasks: Vec::new(),
            searches: Vec::new(),
            wants: Vec::new(),
            comparisons: Vec::new(),
            cases: Vec::new(),
            samplings: Vec::new(),
            warnings: Vec::new(),
            goals: Vec::new(),
            shards: FxHashMap::default(),
            index: Index::default(),
        };
        for experiment in 0..experiments.len() {
            plan.add_experiment(experiment)?;
        }
        let mut seen = HashSet::new();
        plan.goals.retain(|&goal| seen.insert(goal));
        plan.split_into_shards();
        let first: Vec<_> = plan.chosen_goals().map(|goal| plan.first_task(goal)).collect();
        first.par_iter().for_each(|&task| plan.look_for_solution(&plan.tasks[task]));
        Ok(plan)
    }

    /// Goes as far as the cache allows, without computing.
    pub fn survey(
        experiments: &'a [&'a Experiment],
        cache: &'a Cache,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let mut plan = Self::new(experiments, cache, settings, &|_| ())?;
        plan.search(&|plan, tasks| {
            plan.look_up(tasks);
            Ok(())
        })?;
        plan.want_measures();
        Ok(plan)
    }

    fn add_experiment(&mut self, experiment: usize) -> Result<(), Refusal> {
        let (mut studies, mut warnings) = (Vec::new(), Vec::new());
        for (index, study) in self.experiments[experiment].studies.iter().enumerate() {
            let mut goals = |setup: &Setup| {
                self.add_goals(setup, Place { experiment, study: index, span: setup.span })
            };
            let mut cases = Vec::new();
            for case in &study.cases {
                let own = goals(&case.setup)?;
                let reference = case.reference.as_deref().map(&mut goals).transpose()?;
                let reference = reference.and_then(|goals| goals.first().copied());
                cases.push(CasePlan { goals: own, reference, measures: Vec::new() });
            }
            warnings.extend(self.resolution_warning(&study.name, &cases));
            studies.push(cases);
        }
        self.cases.push(studies);
        self.warnings.push(warnings);
        Ok(())
    }

    fn add_goals(&mut self, setup: &Setup, place: Place) -> Result<Vec<Goal>, Refusal> {
        let known = self.index.geometries.entry(Arc::as_ptr(&setup.shape).addr());
        let geometry = *known.or_insert_with(|| geometry_key(&setup.shape));
        let mut goals = Vec::new();
        for problem in setup.problems() {
            let solve = Solve {
                shape: Arc::clone(&setup.shape),
                geometry,
                problem,
                mesh_width: setup.mesh_width,
                contrast: Arc::clone(&setup.contrast),
                quadrature: Arc::clone(&setup.quadrature),
            };
            let goal = match setup.accuracy {
                Some(accuracy) => {
                    self.add_search(solve, Accuracy::Absolute(accuracy), place).map(Goal::Search)
                }
                None => self.add_task(solve, place).map(Goal::Task),
            };
            goals.push(goal.map_err(|message| self.refuse(place, message))?);
        }
        self.goals.extend(&goals);
        Ok(goals)
    }

    pub fn add_task(&mut self, solve: Solve, place: Place) -> Result<usize, String> {
        let stalled_key = solve.solution(false).key();
        if let Some(&known) = self.index.tasks.get(&stalled_key) {
            return Ok(known);
        }
        let estimate = solve.shape.scatterer.estimate(&solve.problem).map_err(|e| e.to_string())?;
        self.index.tasks.insert(stalled_key, self.tasks.len());
        self.tasks.push(Task {
            key: solve.solution(true).key(),
            stalled_key,
            operator: Key::of("operator", &solve.operator_parameters()),
            solve,
            place,
            estimate,
            state: Mutex::new(State::Missing),
            unsaved: OnceLock::new(),
            wants: Vec::new(),
        });
        Ok(self.tasks.len() - 1)
    }

    pub fn want(&mut self, task: usize, quantity: Quantity) -> usize {
        let Task { solve, key, wants, .. } = &mut self.tasks[task];
        *self.index.wants.entry((task, quantity.recipe(solve, *key).key())).or_insert_with(|| {
            wants.push(self.wants.len());
            self.wants.push(Want { task, quantity, result: Slot::new() });
            self.wants.len() - 1
        })
    }

    pub fn want_comparison(&mut self, task: usize, reference: usize, of: Difference) -> usize {
        *self.index.comparisons.entry((task, reference, of)).or_insert_with(|| {
            let result = Slot::new();
            self.comparisons.push(Comparison { task, reference, difference: of, result });
            self.comparisons.len() - 1
        })
    }

    fn split_into_shards(&mut self) {
        let own = self.settings.shard.map(|shard| shard.count);
        let Some(count) = own.or(self.settings.filled_by_shards) else { return };
        let first = self.goals.iter().map(|&goal| &self.tasks[self.first_task(goal)]);
        let solves: Vec<_> = first.map(|task| (task.operator, task.estimate.cost)).collect();
        self.shards = self.goals.iter().copied().zip(shard::assign(&solves, count)).collect();
    }

    /// Whether a goal falls to this run, and not to another shard.
    pub fn is_chosen(&self, goal: Goal) -> bool {
        self.settings.shard.is_none_or(|shard| self.shards.get(&goal) == Some(&shard.number))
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
        match goal {
            _ if !self.is_chosen(goal) => None,
            Goal::Task(task) => Some(task),
            Goal::Search(search) => self.searches[search].answer,
        }
    }

    pub fn chosen_tasks(&self) -> Vec<usize> {
        let mut tasks: Vec<_> = self.goals.iter().filter_map(|&goal| self.answer(goal)).collect();
        tasks.sort_unstable();
        tasks.dedup();
        tasks
    }

    fn resolution_warning(&self, study: &str, cases: &[CasePlan]) -> Option<String> {
        let density = |case: &CasePlan| match case.goals.first()? {
            Goal::Task(task) => Some(self.tasks[*task].estimate.unknowns_per_wavelength),
            Goal::Search(_) => None,
        };
        let coarse: Vec<_> = cases.iter().filter_map(density).filter(|&n| n < RESOLVED).collect();
        let fewest = coarse.iter().copied().reduce(f64::min)?;
        Some(format!(
            "study `{study}` has fewer than {RESOLVED} unknowns per wavelength in {} of its {} \
             cases (down to {fewest:.1}); those need a finer mesh or a higher degree to be accurate",
            coarse.len(),
            cases.len(),
        ))
    }

    fn refuse(&self, place: Place, message: String) -> Refusal {
        self.experiments[place.experiment].source.refuse(place.span.error(message))
    }

    /// Why a task cannot be solved within the memory limit, if it cannot.
    pub fn oversize(&self, task: &Task) -> Option<String> {
        (task.estimate.memory > self.settings.max_memory).then(|| {
            let unknowns = task.estimate.unknowns;
            format!(
                "{} has {} unknowns and needs about {} of memory, but the limit is {}",
                task.solve.label(),
                if unknowns < 1e12 { format!("{unknowns:.0}") } else { format!("{unknowns:.1e}") },
                describe_bytes(task.estimate.memory),
                describe_bytes(self.settings.max_memory),
            )
        })
    }

    /// A solve that the cache holds needs no memory, so a laptop can report a cluster's results.
    pub fn refuse_oversize(&self) -> Result<(), Refusal> {
        let tasks = self.chosen_goals().map(|goal| &self.tasks[self.first_task(goal)]);
        let due = tasks.filter(|task| !self.settings.cached_only && task.record().is_none());
        let largest = due.max_by(|a, b| a.estimate.memory.total_cmp(&b.estimate.memory));
        let Some((task, cause)) = largest.and_then(|task| Some((task, self.oversize(task)?)))
        else {
            return Ok(());
        };
        let cure = "use a coarser mesh, or raise `--max-memory` if the machine has more";
        Err(self.refuse(task.place, format!("{cause}; {cure}")))
    }

    /// Of every entry that the plan uses.
    pub fn keys(&self) -> HashSet<Key> {
        let solution = |task: &Task| task.record().map_or(task.key, |record| record.key);
        let value = |want: &Want| {
            let task = &self.tasks[want.task];
            want.quantity.recipe(&task.solve, solution(task)).key()
        };
        let difference = |c: &Comparison| {
            let [own, reference] = [c.task, c.reference].map(|task| solution(&self.tasks[task]));
            c.difference.recipe(own, reference).key()
        };
        let keys = self.tasks.iter().flat_map(Task::keys).chain(self.wants.iter().map(value));
        keys.chain(self.comparisons.iter().map(difference)).collect()
    }
}
