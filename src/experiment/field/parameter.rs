//! `parameters`, as far as it is a field like the others.

use super::definition::{Definition, Values};
use crate::numerics::statement::Setting;

/// Each parameter has this definition. It changes no setting, but through the fields that use it.
pub static PARAMETER: Definition = Definition::inner(
    "parameters",
    "Your own numbers, which the other fields' expressions may use, such as \"(a: 2)\"",
    Setting::Geometry,
    Values::Real(|_, _| ()),
);
