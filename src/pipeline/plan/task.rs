//! One distinct solve, the values that are requested of it, and what is known of each so far.

use std::sync::{Arc, Mutex, OnceLock};

use crate::cache::Key;
use crate::error::{Error, ErrorKind};
use crate::experiment::Span;
use crate::measure::Distance;
use crate::numerics::array::lock;
use crate::numerics::{DiscreteSolution, Estimate, FurtherSolves};
use crate::pipeline::stage::{Derived, Solve, StoredSolve, StoredValues};

/// Where in the input a solve was first asked for.
#[derive(Clone, Copy)]
pub struct StudyPlace {
    pub experiment: usize,
    pub study: usize,
    pub span: Span,
}

#[derive(Clone)]
pub enum State {
    /// Not in the cache, and not yet tried.
    Missing,
    Cached(StoredSolve),
    Computed(StoredSolve),
    Failed(Error),
}

impl State {
    pub fn record(&self) -> Option<&StoredSolve> {
        match self {
            Self::Cached(record) | Self::Computed(record) => Some(record),
            Self::Missing | Self::Failed(_) => None,
        }
    }
}

/// Why `--cached-only` leaves something undone.
pub fn not_cached() -> Error {
    Error::new(ErrorKind::Other, "it is not in the cache, and `--cached-only` solves nothing")
}

/// One distinct solve.
pub struct SolveTask {
    pub solve: Solve,
    pub place: StudyPlace,
    /// The cache key of its solution if that converges, and of the lock on computing it.
    pub key: Key,
    /// The cache key of its solution if that stalls, which also depends on `max_iterations`.
    pub stalled_key: Key,
    /// Tasks that agree in this share their operator.
    pub operator: Key,
    pub estimate: Estimate,
    pub state: Mutex<State>,
    /// The solution, if the cache could not take it.
    pub unsaved: OnceLock<Arc<DiscreteSolution>>,
    /// Positions in [`Plan::requests`](super::Plan::requests).
    pub requests: Vec<usize>,
}

impl SolveTask {
    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    pub fn record(&self) -> Option<StoredSolve> {
        lock(&self.state).record().cloned()
    }

    /// The cache keys of its solution, and of the stages before it.
    pub fn keys(&self) -> [Key; 4] {
        [self.key, self.stalled_key, self.solve.mesh().key(), self.solve.integrals().0.key()]
    }
}

/// A value, and whether another version of the code had a part in it.
pub struct Found {
    pub values: StoredValues,
    pub is_stale: bool,
}

pub type Slot = OnceLock<Result<Found, Error>>;

/// A value that is to be derived from one task.
pub struct Request {
    pub task: usize,
    pub derived: Derived,
    /// The further incident waves that it solves for.
    pub further: Option<FurtherSolves>,
    pub result: Slot,
}

impl Request {
    /// As a fraction of the cost of its task's solve.
    pub fn cost(&self) -> f64 {
        self.derived.cost() + self.further.as_ref().map_or(0.0, |further| further.waves as f64)
    }
}

/// A value that is to be derived from a task and its reference together.
pub struct Comparison {
    pub task: usize,
    pub reference: usize,
    pub distance: Distance,
    pub result: Slot,
}

/// How one problem of a case is solved.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Goal {
    Task(usize),
    Search(usize),
}
