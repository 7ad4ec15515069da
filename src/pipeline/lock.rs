//! Locks that outlive a panic in one solve.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing that a mutex guards here is left half changed by a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
