//! Values that threads share.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// It outlives a panic in one solve, since that leaves nothing that a mutex guards half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `get_or_init` for parallel work, which is done outside the cell and so perhaps twice. Inside it,
/// a thread of the pool could be handed a task that asks for the same value, and would deadlock.
pub fn get_or_race<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
