//! The binary, end to end, each test in a temporary folder.

mod cache;
mod commands;
mod common;
mod export;
mod measures;
#[cfg(unix)]
mod resilience;
#[cfg(unix)]
mod submit;
