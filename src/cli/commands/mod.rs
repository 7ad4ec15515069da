//! One file or folder for each command.

pub mod cache;
pub mod diff;
pub mod inspect;
pub mod plan;
pub mod run;
pub mod solve;
pub mod submit;
