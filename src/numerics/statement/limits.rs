//! The limits on a problem's settings, whoever states them.

/// Far beyond any memory, which is the real limit, but small enough to count elements in an `f64`.
pub const MAX_LEVEL: usize = 200;
/// Of a coordinate or a radius. The squares of distances must not overflow.
pub const MAX_COORDINATE: f64 = 1e100;
