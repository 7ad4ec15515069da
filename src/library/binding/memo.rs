//! What the measures of a solved case need, and is too dear to find twice.

use std::sync::{Arc, Mutex, PoisonError};

use crate::library::{Error, Solution};
use crate::measure::Numbers;
use crate::numerics;

#[derive(Default)]
pub struct Memo {
    /// Waves that are not the case's own, such as the crossed ones of a Mueller matrix.
    pub other_waves: Remembered<numerics::Problem, Arc<Solution>>,
    /// Values that take further solves, by their wave, their name and their parameters.
    pub of_matrices: Remembered<(usize, &'static str, serde_json::Value), Numbers>,
}

pub struct Remembered<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Remembered<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Remembered<K, V> {
    pub fn get_or(&self, key: K, find: impl FnOnce(&K) -> Result<V, Error>) -> Result<V, Error> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, value)) = known().iter().find(|(other, _)| *other == key) {
            return Ok(value.clone());
        }
        let value = find(&key)?;
        known().push((key, value.clone()));
        Ok(value)
    }
}
