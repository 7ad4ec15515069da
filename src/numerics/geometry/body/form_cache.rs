//! Keeps the form that `domain` prepares from a body, for all scatterers with that body to share.
//!
//! A sweep of sizes has a scatterer for each size, and they differ only in how the body is placed.

use std::any::Any;
use std::sync::{Arc, Mutex};

use crate::numerics::array::lock;

/// Clones share one value. Its type belongs to `domain`, which this layer does not know.
#[derive(Clone, Default)]
pub struct FormCache(Arc<Mutex<Option<Box<dyn Any + Send>>>>);

impl FormCache {
    /// Other threads wait while `make` runs, so it must not start parallel work.
    pub fn get_or_make<T: Any + Clone + Send>(&self, make: impl FnOnce() -> T) -> T {
        let mut slot = lock(&self.0);
        if let Some(known) = slot.as_ref().and_then(|known| known.downcast_ref::<T>()) {
            return known.clone();
        }
        let made = make();
        *slot = Some(Box::new(made.clone()));
        made
    }
}
