//! G on a lattice: a block of discrete convolutions, applied by FFT.
//!
//! A channel is one unknown on one class of elements. A line is the sites along axis 0
//! that share their other coordinates. A band is four frequencies of axis 0, and a plane is all
//! the lines at one band. Each frequency of a band has a lane of the vector registers to itself.

mod band;
mod butterfly;
mod cubes;
mod grid;
mod lanes;
mod lines;
mod multiply;
mod offsets;
mod planes;
mod prefetch;
mod product;
mod sites;
mod steps;
mod table;
mod transform;

pub use grid::Grid;
pub use offsets::OffsetTable;
pub use product::convolution;
pub use sites::Sites;
