//! The units that figures show, for a study that has a `length_unit`.

use crate::experiment::figure::{Column, Variable};
use crate::experiment::{Field, Setup};
use crate::measure::QuantityUnit;
use crate::numerics::statement::LengthUnit;

/// What follows an axis's name: " (µm)", or nothing.
pub fn of_axis(variable: &Variable, setup: &Setup) -> String {
    let unit = match variable {
        Variable::Column(column) => of_column(*column, setup),
        Variable::Derived(_) => None,
        Variable::Quantity { quantity, .. } => match (quantity.unit, setup.length_unit) {
            (QuantityUnit::Decibels, Some(_)) => {
                return format!(" re 1 {}", of_cross_section(LengthUnit::Metre, setup));
            }
            (QuantityUnit::CrossSection, Some(unit)) => Some(of_cross_section(unit, setup)),
            (QuantityUnit::Unstated, _) | (_, None) => None,
        },
    };
    unit.map(|unit| format!(" ({unit})")).unwrap_or_default()
}

pub fn of_column(column: Column, setup: &Setup) -> Option<String> {
    let length = setup.length_unit?.symbol();
    match column {
        Column::K => Some(format!("{length}⁻¹")),
        Column::Wavelength | Column::H | Column::MeshWidth => Some(length.to_owned()),
        Column::Other(field) if field.is_size() && field != Field::Scale => Some(length.to_owned()),
        _ => None,
    }
}

fn of_cross_section(unit: LengthUnit, setup: &Setup) -> String {
    let power = if setup.shape.scatterer.dimension() == 3 { "²" } else { "" };
    format!("{}{power}", unit.symbol())
}
