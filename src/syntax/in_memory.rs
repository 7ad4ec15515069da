//! The values that a program can give, but a text cannot hold.

use std::sync::Arc;

use crate::numerics::Closure;

#[derive(Clone, Debug, PartialEq)]
pub enum InMemory {
    /// The bytes of a `.npy` file. It stands where the path of that file would.
    Array(Arc<[u8]>),
    Function(Closure),
}

impl InMemory {
    /// What stands for it in text, by which equal arrays are known.
    pub fn name(&self) -> String {
        match self {
            Self::Array(bytes) => format!("{}.npy", &blake3::hash(bytes).to_hex()[..32]),
            Self::Function(_) => "a function".to_owned(),
        }
    }
}
