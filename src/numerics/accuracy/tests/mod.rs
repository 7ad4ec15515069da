//! Searches against references: chosen hard cases, and a campaign of random ones.

mod campaign;
mod cases;
mod families;
mod random;
mod trial;
