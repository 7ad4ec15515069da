//! Averages over all the orientations of a scatterer.
//!
//! The far field F(x̂, ϑ) of a scatterer of radius R is, in each of its two directions, a sum of
//! harmonics up to an order a little over kR. So plane waves along a finite `grid` of directions
//! (`sampling`) give the whole far-field `operator`, and its averages follow with no further error
//! (`correlation`). `order` says where the sum may be cut.

mod correlation;
mod grid;
mod harmonics;
mod mueller;
mod operator;
mod order;
mod orientation;
mod sampling;
mod series;
mod wigner;

pub use mueller::{MuellerMatrix, mueller_matrix};
pub use orientation::{AverageForecast, OrientationAverage};
