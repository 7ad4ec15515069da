//! The limits on an experiment. Each is checked before anything of that size is built.

pub use crate::numerics::statement::limits::{MAX_COORDINATE, MAX_LEVEL};

pub const MAX_BYTES: usize = 1 << 20;
pub const MAX_NESTING: usize = 64;
/// In characters.
pub const MAX_NAME: usize = 200;
pub const MAX_SOLVES: usize = 100_000;
/// For one solve, and for the rows of an experiment's results.
pub const MAX_PROBES: usize = 10_000_000;
pub const MAX_DEGREE: usize = 12;
/// The length of a study's `measure` or `expect`, and the number of geometries in a file.
pub const MAX_ITEMS: usize = 1_000;
/// Of the tiles in one union. A box or a prism is made of many.
pub const MAX_PARTS: usize = 10_000;
/// The names of parameters in a file, and the combinations of their values in a study.
pub const MAX_PARAMETERS: usize = 32;
pub const MAX_BINDINGS: usize = 10_000;
pub const MAX_ITERATIONS: usize = 1_000_000_000;

/// A count for a message: `100,000`, or `1.6e21` when digits would be no help.
pub fn grouped(count: f64) -> String {
    if count >= 1e15 {
        return format!("{count:.1e}");
    }
    let mut digits = format!("{count:.0}");
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}
