//! Keeps what is too costly to compute twice.

use std::sync::{Arc, Mutex};

use crate::error::Error;
use crate::numerics::array::lock;

/// Clones share it.
#[derive(Clone)]
pub struct Memo<K, V>(Arc<Mutex<Vec<(K, V)>>>);

impl<K: Clone + PartialEq, V: Clone> Memo<K, V> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn get_or(&self, key: &K, compute: impl FnOnce() -> Result<V, Error>) -> Result<V, Error> {
        if let Some((_, value)) = lock(&self.0).iter().find(|(other, _)| other == key) {
            return Ok(value.clone());
        }
        let value = compute()?;
        lock(&self.0).push((key.clone(), value.clone()));
        Ok(value)
    }
}
