//! Expectations as plain data.

use std::ops::Range;

use num_complex::Complex64;

use crate::experiment::Filter;
use crate::experiment::variable::{Abscissa, Variable};
use crate::syntax::Span;

/// The number of cases that a rate is fitted over, unless an expectation says otherwise.
pub const FINEST: usize = 3;

#[derive(Clone, Debug)]
pub struct Expectation {
    /// The rows that it is about. It must hold for each of them.
    pub targets: Vec<Target>,
    pub condition: Condition,
    pub span: Span,
    pub filter: Filter,
}

/// Rows of the results: one variable, at some probes.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub variable: Variable,
    /// Counted within the measure.
    pub probes: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// Fitted to the `finest` cases of each combination of the fields that `against` does not vary.
    Rate { band: RateBand, against: Abscissa, finest: usize },
    /// The modulus is below a bound, in each case.
    Bounded { below: f64 },
    /// The modulus of the difference from `is` is at most `within`, in each case.
    Value { is: Complex64, within: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateBand {
    Near { is: f64, within: f64 },
    AtLeast(f64),
}
