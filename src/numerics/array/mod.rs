//! Arithmetic on arrays of numbers, which knows nothing of scattering.

mod arrange;
mod buffer;
mod lock;
pub mod parallel;
mod simd;
mod triple_product;
mod vectors;

pub use arrange::{by_position, sort_by, sorted_indices, split_lengths};
pub use buffer::{Buffer, CACHE_LINE, Pool};
pub use lock::{get_or_race, lock};
pub use simd::{add_product, add_transposed_product, short_dot};
pub use triple_product::{ProductScratch, add_columns, add_triple_product, mix_rows};
pub use vectors::{
    CHUNK, add_combination, dot, dots, double, map_in_place, norm, scrambled, single, update, zeros,
};
