//! What the jobs of one run make once and share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::cache::{Key, WriteError};
use crate::error::Error;
use crate::numerics::{self, CanonicalIntegrals, GalerkinSystem, Mesh, Space};
use crate::pipeline::plan::Plan;

/// The part of the memory limit that may hold solutions which the cache could not take.
pub const UNSAVED_SHARE: f64 = 0.125;

type MadeOnce<T> = Arc<OnceLock<Result<Arc<T>, Error>>>;

#[derive(Default)]
pub struct SharedWork {
    pub integrals: Mutex<FxHashMap<Key, MadeOnce<CanonicalIntegrals>>>,
    /// The first failure to write to the cache.
    pub write_error: Mutex<Option<WriteError>>,
    unsaved_bytes: AtomicU64,
    largest_solve: OnceLock<f64>,
}

impl SharedWork {
    /// Sets memory aside for a solution that the cache could not take, if there is enough.
    pub fn reserve_unsaved(&self, plan: &Plan, bytes: u64) -> bool {
        let limit = plan.settings.max_memory;
        let largest = self.largest_solve.get_or_init(|| {
            plan.tasks.iter().map(|task| plan.peak_memory(task)).fold(0.0, f64::max)
        });
        let room = (limit * UNSAVED_SHARE).min(limit - largest);
        let reserve = |held: u64| Some(held + bytes).filter(|&total| total as f64 <= room);
        self.unsaved_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve).is_ok()
    }
}

/// What the solves with one geometry and discretisation share. The first to need it makes it.
pub struct SharedOperator {
    /// The number of jobs that use it.
    pub sharers: usize,
    pub space: OnceLock<Result<(Arc<Mesh>, Space), Error>>,
    pub system: OnceLock<Result<GalerkinSystem, numerics::Error>>,
}

impl SharedOperator {
    pub fn shared_by(sharers: usize) -> Self {
        Self { sharers, space: OnceLock::new(), system: OnceLock::new() }
    }
}
