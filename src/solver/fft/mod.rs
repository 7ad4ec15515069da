//! V on a lattice: a block of discrete convolutions, applied by FFT.
//!
//! A component is one basis function on one class of elements. A line is the sites along axis 0
//! that share their other coordinates, and a plane is all the lines at one frequency of axis 0.

mod grid;
mod plane;
mod prefetch;
mod product;
mod sites;
mod spectrum;
mod table;

pub use grid::Grid;
pub use product::Convolution;
