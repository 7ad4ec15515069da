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
//! A problem can say all that one case of an experiment file can. [`Problem::light`] and
//! [`Problem::relative_density`] give the other kinds of wave, and [`Problem::random_orientation`]
//! an average. A solution has every measure of a file, such as its [`mueller`](Solution::mueller)
//! matrices. Both also take a [`FieldValue`], which is any value of a file without its text.
//!
//! A [`System`] solves many contrasts and incident fields on one mesh, and a [`TMatrix`] answers every
//! incident field. For the cache and reports, [`sweep`] over lists or [`run`] an experiment file.

#![warn(missing_docs)]
// Without the pipeline, the reader's sweeps and figures have no user, nor has what serves them.
#![cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]

// Each module uses only those above it.
mod numerics;

mod machine;

mod syntax;

mod files;

mod error;

mod measure;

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

pub use error::{Error, ErrorKind};
pub use library::{
    Backscatter, ElectricField, Element, FieldValue, Map, Measurement, MeshMethod, Operator,
    Problem, QuantityValues, Scatterer, Solution, System, TMatrix,
};
#[cfg(feature = "pipeline")]
pub use library::{Report, ResultRow, ResultTable, run, sweep};
#[doc(no_inline)]
pub use num_complex::Complex64;
pub use numerics::statement::LengthUnit;
pub use numerics::{CrossSections, Mode, PreconditionerChoice, Stall};

/// For a program that runs the solver on threads of its own, to follow the work and to stop it.
pub mod threads {
    pub use crate::machine::available_threads;
    pub use crate::numerics::watch::{Watch, announce};
}

// Runs the tutorial's Rust program as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
mod tutorial {}
