//! What a run needs of memory, and the refusal of one that would pass its limit.

use std::sync::Arc;

use num_complex::Complex64;

use super::Plan;
use super::task::{SolveTask, StudyPlace, not_cached};
use crate::cache::Key;
use crate::error::{Error, ErrorKind};
use crate::experiment::Refusal;
use crate::machine::{describe_bytes, how_to_raise_memory};
use crate::measure::{MeasureKind, Observable, ProbeList, Scene};
use crate::numerics::{FurtherSolves, Point};
use crate::syntax::limits::grouped;

const VALUE_BYTES: f64 = size_of::<Complex64>() as f64;
const ERROR_BYTES: f64 = size_of::<f64>() as f64;
/// While a field is computed and stored, its probes and its values have up to this many copies.
const WORKING_COPIES: f64 = 2.0;
/// A refusal blames the probes if they take more than this share of the memory.
const PROBES_TO_BLAME: f64 = 0.5;

fn bytes_of_field(probes: usize, scene: &Scene) -> f64 {
    (probes * scene.components()) as f64 * VALUE_BYTES
}

fn bytes_of_probes(probes: usize) -> f64 {
    (probes * size_of::<Point>()) as f64
}

impl Plan<'_> {
    /// Counts the results of a measure for one case. Call it before making the measure's probes.
    pub(super) fn retain_rows(
        &mut self,
        kind: &dyn MeasureKind,
        scene: &Scene,
        place: StudyPlace,
    ) -> Result<(), Refusal> {
        self.retained.bytes +=
            (kind.rows() * kind.quantities(scene).len()) as f64 * (VALUE_BYTES + ERROR_BYTES);
        self.allow_for_field(kind.probes().map_or(0, |probes| probes.count()), scene, place)
    }

    /// Equal lists are held once.
    pub(super) fn retain_probes(&mut self, points: Vec<Point>) -> ProbeList {
        let list = ProbeList::new(points);
        let retained = &mut self.retained;
        let held = retained.lists.entry(list.hash()).or_insert_with(|| {
            retained.bytes += bytes_of_probes(list.points().len());
            list
        });
        held.clone()
    }

    /// Counts the values of an observable for one solve. Equal observables are held once.
    pub(super) fn retain_values(
        &mut self,
        observable: Arc<dyn Observable>,
        scene: &Scene,
        place: StudyPlace,
    ) -> Result<Arc<dyn Observable>, Refusal> {
        let Some(list) = observable.probes() else { return Ok(observable) };
        let count = list.points().len();
        let retained = &mut self.retained;
        retained.bytes += bytes_of_field(count, scene);
        let key = Key::of(observable.stored_as(), &observable.parameters());
        let held = retained.observables.entry(key).or_insert_with(|| {
            if !retained.lists.contains_key(&list.hash()) {
                retained.bytes += bytes_of_probes(count);
            }
            Arc::clone(&observable)
        });
        let held = Arc::clone(held);
        self.allow_for_field(count, scene, place).map(|()| held)
    }

    /// Refuses the run if it has no room left to compute a field at this many probes.
    fn allow_for_field(
        &mut self,
        probes: usize,
        scene: &Scene,
        place: StudyPlace,
    ) -> Result<(), Refusal> {
        let working = WORKING_COPIES * (bytes_of_probes(probes) + bytes_of_field(probes, scene));
        self.retained.working_bytes = self.retained.working_bytes.max(working);
        if self.bytes_of_values() <= self.settings.max_memory {
            return Ok(());
        }
        let [needed, limit] =
            [self.bytes_of_values(), self.settings.max_memory].map(describe_bytes);
        let cause = format!(
            "the probes and their values need at least {needed} of memory, but the limit is \
             {limit}; lower `count`, or {}",
            how_to_raise_memory(),
        );
        Err(self.refuse(place, cause))
    }

    fn bytes_of_values(&self) -> f64 {
        self.retained.bytes + self.retained.working_bytes
    }

    /// What the run holds until it ends, and so cannot give to its jobs.
    pub fn held_memory(&self) -> f64 {
        self.retained.bytes
    }

    /// What the job of a task needs at its peak, with any further waves that it solves for.
    pub fn job_memory(&self, task: &SolveTask) -> f64 {
        let further = self.further_solves(task).map(|solves| solves.memory).fold(0.0, f64::max);
        task.estimate.memory + self.retained.working_bytes + further
    }

    /// What the run needs while it works on a task alone.
    pub fn peak_memory(&self, task: &SolveTask) -> f64 {
        task.estimate.memory + self.bytes_of_values()
    }

    /// Why a task may not solve for further waves, if it may not.
    pub fn why_no_further_solves(
        &self,
        task: &SolveTask,
        further: &FurtherSolves,
    ) -> Option<Error> {
        if self.settings.cached_only {
            return Some(not_cached());
        }
        let need = self.excess(self.peak_memory(task) + further.memory)?;
        let cause = format!("it {need}; use a coarser mesh, or {}", how_to_raise_memory());
        Some(Error::new(ErrorKind::TooLarge, cause))
    }

    /// Why a task cannot be solved within the memory limit, if it cannot.
    pub fn why_too_large(&self, task: &SolveTask) -> Option<Error> {
        let need = self.excess(self.peak_memory(task))?;
        let unknowns = grouped(task.estimate.unknowns);
        let cause = format!("{} has {unknowns} unknowns and {need}", task.solve.label());
        Some(Error::new(ErrorKind::TooLarge, cause))
    }

    /// The end of a sentence about work that needs so many bytes, if they are over the limit.
    pub fn excess(&self, bytes: f64) -> Option<String> {
        (bytes > self.settings.max_memory).then(|| {
            let [needed, limit] = [bytes, self.settings.max_memory].map(describe_bytes);
            format!("needs about {needed} of memory, but the limit is {limit}")
        })
    }

    /// A solve that the cache holds needs no memory, so a laptop can report a cluster's results.
    pub fn refuse_oversize(&self) -> Result<(), Refusal> {
        let tasks = self.chosen_goals().map(|goal| &self.tasks[self.first_task(goal)]);
        let due = tasks.filter(|task| !self.settings.cached_only && task.record().is_none());
        let largest = due.max_by(|a, b| a.estimate.memory.total_cmp(&b.estimate.memory));
        let Some((task, cause)) = largest.and_then(|task| Some((task, self.why_too_large(task)?)))
        else {
            return Ok(());
        };
        let has_many_probes = self.bytes_of_values() > PROBES_TO_BLAME * self.peak_memory(task);
        let less = if has_many_probes { "fewer probes" } else { "a coarser mesh" };
        let cure = format!("use {less}, or {}", how_to_raise_memory());
        Err(self.refuse(task.place, format!("{cause}; {cure}")))
    }
}
