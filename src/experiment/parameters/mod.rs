//! `parameters`: the user's own swept numbers.
//!
//! Their names are found first, and made known throughout the file. Each combination of their values
//! is then a [`Binding`], with which the fields that name them are read again.

mod binding;
mod names;

pub use binding::{Binding, GivenParameter};
pub use names::{check_against_measures, declared_in, with_declared};
