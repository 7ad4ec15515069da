//! The convolution of a band on a grid of cubes or squares, whose symmetry saves most of
//! the table and a third of the arithmetic.
//!
//! Each channel is even or odd under each mirror σ of the grid, so G(σd) = S_σ G(d) S_σ for a
//! diagonal matrix of signs. The spectrum is then kept for frequencies that are not negative, and
//! each of its matrices serves the eight mirror images of a frequency.
//!
//! All of it takes the components of a vector along the cubes' own axes.

mod blocks;
mod entries;
mod multiply;
mod slabs;
mod table;
mod turned;

pub use slabs::Slabs;
pub use turned::Turned;
