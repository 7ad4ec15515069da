//! `ScatteredFieldError`: the largest difference from the reference's scattered field.

use super::errors::{ComparedField, FieldError};
use crate::measure::field::FieldKind;
use crate::measure::probes::Points;
use crate::measure::quantity::Quantity;

pub type ScatteredFieldError = FieldError<Points>;

impl ComparedField for Points {
    const FIELD: FieldKind = FieldKind::Scattered;
    const QUANTITIES: &[Quantity] =
        &[Quantity::real("scattered_field_error", "scattered-field error")];
}
