//! From a study's lists to its cases.

pub mod draft;
mod filter;
pub mod layer;
pub mod study;

pub use filter::Filter;
