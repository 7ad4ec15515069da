//! The binary, end to end, each test in a temporary folder.

mod accuracy;
mod averages;
mod backscatter;
mod cache;
mod campaign;
mod commands;
mod common;
mod compatibility;
mod default_charts;
mod drawing;
mod emitters;
mod export;
mod figures;
mod formulas;
mod geometry;
mod inputs;
mod keys;
mod library;
mod manual;
mod measures;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod parameters;
mod platform;
mod probes;
mod rates;
mod reference;
mod reports;
#[cfg(unix)]
mod resilience;
mod scales;
mod shapes;
mod solve;
mod sources;
#[cfg(unix)]
mod submit;
mod system;
mod t_matrix;
mod tables;
mod thin_parts;
mod tutorial;
mod typed_library;
