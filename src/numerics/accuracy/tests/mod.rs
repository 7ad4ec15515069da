//! Searches against references: chosen hard cases, and a campaign of random ones.

pub mod bodies;
mod campaign;
mod cases;
mod families;
pub mod random;
pub mod series;
mod trial;
