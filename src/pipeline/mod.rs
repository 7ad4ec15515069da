//! From experiments to their numbers: plan, schedule, run.

mod accuracy;
mod collect;
mod execute;
mod explain;
mod export;
mod outcome;
mod plan;
mod schedule;
mod shard;
mod stage;
mod worker;

use std::collections::HashSet;
use std::time::Instant;

pub use crate::machine::describe_bytes;
pub use explain::{PlannedSolve, Preview};
pub use export::{Export, ExportFormat, write_npz};
pub use outcome::{CaseOutcome, Failure, Measured, Origin, Outcome, SolveRecord, Solved};
pub use shard::Shard;
pub use stage::bucket;

use crate::cache::{Cache, Key, WriteError};
use crate::experiment::{Experiment, Refusal};
use crate::machine;
use plan::Plan;

#[derive(Clone, Debug)]
pub struct Settings {
    pub threads: usize,
    /// In bytes. It schedules or refuses, and never changes a value.
    pub max_memory: f64,
    /// Solve nothing: a solve that the cache lacks fails.
    pub cached_only: bool,
    /// Do only this share of the solves, for the cache alone.
    pub shard: Option<Shard>,
    /// The number of shards that were to fill the cache, so that a missing solve can name its own.
    pub filled_by_shards: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: machine::available_threads(),
            max_memory: machine::available_memory(),
            cached_only: false,
            shard: None,
            filled_by_shards: None,
        }
    }
}

/// What a run tells its user as it goes. Jobs that run at the same time have different numbers.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// More work was found: this many jobs, of these rough seconds in all.
    Queued {
        jobs: usize,
        cost: f64,
    },
    Started {
        job: usize,
        label: &'a str,
    },
    /// Another run is doing the job's solve.
    Waiting {
        label: &'a str,
    },
    Iterated {
        job: usize,
        iteration: usize,
        residual: f64,
    },
    Solved {
        label: &'a str,
        unknowns: usize,
        iterations: usize,
        converged: bool,
        seconds: f64,
    },
    Finished {
        job: usize,
        cost: f64,
    },
    /// About the experiment itself.
    Advice(&'a str),
    /// About what becomes of the results.
    Warning(&'a str),
}

pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}; a shard has no other output, so it stops")]
    ShardCannotWrite(#[from] WriteError),
    #[error("cannot start threads: {0}; ask for fewer with `--threads`")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

/// Runs experiments together, so that what they share is done once. Each gets an outcome.
pub fn run(
    experiments: &[&Experiment],
    cache: &Cache,
    settings: &Settings,
    observer: Observer,
) -> Result<Vec<Outcome>, Error> {
    let start = Instant::now();
    cache.count_uses();
    let mut plan = Plan::new(experiments, cache, settings, observer)?;
    plan.refuse_oversize()?;
    if settings.shard.is_some() {
        cache.check_writable()?;
    }
    cache.start_run();
    cache.pin(plan.tasks.iter().flat_map(plan::Task::keys));
    for warning in plan.warnings.iter().flatten() {
        observer(Event::Advice(warning));
    }
    let outputs = execute::Outputs::default();
    plan.search(&|plan, tasks| plan.solve(tasks, &outputs))?;
    plan.want_measures();
    plan.solve(&plan.chosen_tasks(), &outputs)?;
    if settings.shard.is_none() {
        plan.compare(&outputs)?;
    }
    Ok(plan.outcomes(start.elapsed().as_secs_f64()))
}

/// What [`run`] would do. It computes and writes nothing.
pub fn preview(
    experiments: &[&Experiment],
    cache: &Cache,
    settings: &Settings,
) -> Result<Preview, Error> {
    Ok(Plan::survey(experiments, cache, settings)?.preview())
}

/// The key of every entry that the experiments use.
pub fn needed_keys(experiments: &[&Experiment], cache: &Cache) -> Result<HashSet<Key>, Error> {
    Ok(Plan::survey(experiments, cache, &Settings::default())?.keys())
}
