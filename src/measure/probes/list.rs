//! Probes whose positions are known.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::numerics::Point;

/// Points or directions. In a cache key their hash stands for them.
#[derive(Clone)]
pub struct ProbeList {
    hash: blake3::Hash,
    points: Arc<[Point]>,
}

impl ProbeList {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        // Adding 0 turns −0 into 0, so that equal lists have equal keys.
        let points: Arc<[Point]> = points.into_iter().map(|point| point.map(|x| x + 0.0)).collect();
        Self { hash: blake3::hash(bytemuck::cast_slice(&points)), points }
    }

    pub fn points(&self) -> &Arc<[Point]> {
        &self.points
    }

    pub fn hash(&self) -> blake3::Hash {
        self.hash
    }
}

impl Default for ProbeList {
    fn default() -> Self {
        Self::new([])
    }
}

impl Serialize for ProbeList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.hash.to_hex())
    }
}
