//! What a caller tells a run, and what the run tells its caller.

use super::shard::Shard;
use crate::cache::WriteError;
use crate::experiment::Refusal;
use crate::machine;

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
    /// More work was found: this many tasks, of these rough seconds in all.
    Queued { tasks: usize, cost: f64 },
    /// A job has been given its threads.
    Started { job: usize, label: &'a str },
    /// Another run is doing the job's solve.
    Waiting { label: &'a str },
    /// GMRES has taken a step.
    Iterated { job: usize, iteration: usize, residual: f64 },
    /// GMRES has stopped, on one of the job's solves.
    Solved { label: &'a str, unknowns: usize, iterations: usize, converged: bool, seconds: f64 },
    /// A search has a new result, which took so many seconds.
    Searched { label: &'a str, result: &'a str, seconds: f64 },
    /// A job may do several of the `tasks` that were queued.
    Finished { job: usize, tasks: usize, cost: f64 },
    /// About the experiment itself.
    Advice(&'a str),
    /// About what becomes of the results.
    Warning(&'a str),
}

pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);

#[derive(Debug, thiserror::Error)]
pub enum PipelineError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}; a shard has no other output, so it stops")]
    ShardCannotWrite(#[from] WriteError),
    #[error("cannot start threads: {0}; ask for fewer with `--threads`")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}
