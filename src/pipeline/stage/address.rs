//! Where a stage's result lies in the cache.

use serde_json::Value;

use crate::cache::{Array, Draft, Key};

/// The inputs of a stage, and so the address of its result.
pub struct Address {
    pub bucket: &'static str,
    pub parameters: Value,
}

impl Address {
    pub fn key(&self) -> Key {
        Key::of(self.bucket, &self.parameters)
    }

    pub fn draft(self, label: String, facts: Value, arrays: Vec<Array>) -> Draft {
        let key = self.key();
        Draft { bucket: self.bucket, key, label, parameters: self.parameters, facts, arrays }
    }
}
