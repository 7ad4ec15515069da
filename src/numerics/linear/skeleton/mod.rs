//! A direct solver on a lattice, by recursive skeletonisation (Martinsson and Rokhlin, J. Comput.
//! Phys. 205, 2005), made roughly and used as a preconditioner.
//!
//! With W = k²G and the contrast's matrix M, it factors the symmetric A = M⁻¹ − W. The lattice is
//! halved into `boxes`. Seen from outside, a few of a box's unknowns can stand for the others: its
//! *skeleton*, which is found from a `ring` of sources round it. The others are then eliminated, and
//! the skeletons of two halves are the *candidates* for that of the whole.
//!
//! The factors are in double precision. Few unknowns stand for many, which magnifies rounding: in
//! single precision, coarse elements and resonances can take four times the steps.

mod boxes;
mod elimination;
mod factors;
mod interpolation;
mod inverse;
mod materials;
mod occupancy;
mod plan;
mod ranks;
mod ring;
mod slots;

pub use inverse::SkeletonInverse;
pub use plan::{HalvedLattice, SkeletonPlan};
pub use ranks::RankTerms;
