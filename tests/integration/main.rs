//! The binary, end to end, each test in a temporary folder.

mod cache;
mod commands;
mod common;
mod drawing;
mod export;
mod figures;
mod inputs;
mod library;
mod manual;
mod measures;
mod reference;
mod reports;
#[cfg(unix)]
mod resilience;
#[cfg(unix)]
mod submit;
