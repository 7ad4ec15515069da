//! Scattering of sound and light by crystals and fractals, by the geometry-conforming Galerkin method of
//! Bannister, Hewett and Gibbs.
//!
//! A [`Problem`] is Δu + k²(1 + m)u = 0, with m supported on a [`Scatterer`] and time dependence
//! e^{−iωt}. Its [`Solution`] gives fields, far fields and cross sections:
//!
//! ```
//! use fracscat::{Complex64, Problem, Scatterer};
//!
//! let snowflake = Scatterer::new("Koch")?;
//! let solution = Problem::new(&snowflake, 5.0).contrast(1.0).accuracy(1e-5).solve()?;
//! let forward = solution.far_field(&[[0.0, 1.0]])?[0];
//! assert!((forward - Complex64::new(-0.052750, 1.336738)).norm() < 1e-5);
//! # Ok::<(), fracscat::Error>(())
//! ```
//!
//! [`Problem::light`] and [`Problem::relative_density`] give the other kinds of wave, and a [`System`]
//! solves many contrasts and incident fields on one mesh. A [`TMatrix`] answers every incident field.
//! For sweeps, the cache and reports, write an experiment file and [`run`] it.

#![warn(missing_docs)]

// Each module uses only those above it.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]
mod numerics;

#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
mod machine;

#[cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]
mod syntax;

#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
mod files;

#[cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]
mod measure;

// Without the pipeline, the reader's sweeps, measures and figures have no user.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]
mod experiment;

#[cfg(feature = "pipeline")]
mod cache;

#[cfg(feature = "pipeline")]
mod pipeline;

#[cfg(feature = "pipeline")]
mod report;

mod library;

#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub mod cli;

#[doc(hidden)]
pub mod benchmark;

#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub use library::binding;

pub use library::{
    CrossSections, ElectricField, Element, Error, ErrorKind, Map, Mode, Problem, Scatterer,
    Solution, System, TMatrix,
};
#[cfg(feature = "pipeline")]
pub use library::{Report, ResultRow, ResultTable, run};
#[doc(no_inline)]
pub use num_complex::Complex64;

// Runs the tutorial's Rust program as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
mod tutorial {}
