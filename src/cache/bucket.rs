//! The cache's buckets. Their names are part of its format.

pub const MESHES: &str = "meshes";
pub const INTEGRALS: &str = "integrals";
pub const SOLUTIONS: &str = "solutions";
pub const VALUES: &str = "values";
pub const SAMPLES: &str = "samples";
pub const ALL: [&str; 5] = [MESHES, INTEGRALS, SOLUTIONS, VALUES, SAMPLES];
