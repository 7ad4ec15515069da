//! Expectations as plain data.

use std::ops::Range;

use num_complex::Complex64;

use crate::experiment::{Field, Filter};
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

/// Rows of the results: one quantity of one measure, at some probes.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// An index into the study's measures.
    pub measure: usize,
    pub quantity: &'static str,
    /// Counted within the measure.
    pub probes: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// Fitted to the `finest` cases of each combination of the fields that `against` does not vary.
    Rate { band: RateBand, against: Against, finest: usize },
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

/// What a rate is fitted against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Against {
    MeshWidth,
    Unknowns,
    Degree,
    /// One of `Regular`, `Singular`, `Smooth`, `Source` and `Functional`.
    Width(Field),
}

impl Against {
    /// The fields that vary along one fit, in a study that sweeps `swept`.
    pub fn varied_fields(self, swept: &[Field]) -> Vec<Field> {
        let mesh = [Field::Level, Field::H, Field::Accuracy, Field::RelativeAccuracy];
        match self {
            Self::Unknowns if !mesh.iter().any(|field| swept.contains(field)) => {
                vec![Field::Degree]
            }
            Self::MeshWidth | Self::Unknowns => mesh.to_vec(),
            Self::Degree => vec![Field::Degree],
            Self::Width(field) if swept.contains(&field) => vec![field],
            // A width that is not swept varies through the h in its expression.
            Self::Width(_) => mesh.to_vec(),
        }
    }
}
