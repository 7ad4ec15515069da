//! Acoustic scattering by fractal inhomogeneities.

// Each module uses only those above it. The first five are the numerics.
mod formula;

mod geometry;

mod quadrature;

mod solver;

mod scattering;

mod experiment;

mod cache;

mod pipeline;

mod report;

#[doc(hidden)]
pub mod cli;
