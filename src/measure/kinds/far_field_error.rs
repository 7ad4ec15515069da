//! `FarFieldError`: the largest difference from the reference's far field.

use super::errors::{ComparedField, FieldError};
use crate::measure::field::FieldKind;
use crate::measure::probes::Directions;
use crate::measure::quantity::Quantity;

pub type FarFieldError = FieldError<Directions>;

impl ComparedField for Directions {
    const FIELD: FieldKind = FieldKind::Far;
    const QUANTITIES: &[Quantity] = &[Quantity::real("far_field_error", "far-field error")];
}
