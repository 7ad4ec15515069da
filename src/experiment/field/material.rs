//! The fields that say what the scatterer and its surroundings are made of.

use super::definition::{Change, Definition, Reading, Values};
use super::table::read_table;
use crate::numerics::formula::real_text;
use crate::numerics::statement::{Material, Property, Setting};

pub static M: Definition = Definition::new(
    "m",
    "The contrast in Δu + k²(1 + m)u = 0: a complex number, or an expression in x, y and z",
    Setting::Material,
    Values::Function(|m| set_material(Material::contrast(m))),
)
.or_function(|statement, m| statement.material = Some(Material::contrast(m.map(|m| m))));

pub static INDEX: Definition = Definition::new(
    "index",
    "The refractive index, or a Table of it: m = (index / medium index)² − 1",
    Setting::Material,
    Values::FunctionOrTable(
        |index| set_material(Material::index(index)),
        |table, files| {
            let (name, material) = read_table(table, files)?;
            Ok(Reading::new(name, set_material(material)))
        },
    ),
)
.or_function(|statement, index| {
    let medium = statement.medium_index;
    let m = index.map(move |index| (index / medium).powi(2) - 1.0);
    statement.material = Some(Material::index_function(m, medium));
});

pub static RELATIVE_SPEED: Definition = Definition::new(
    "relative_speed",
    "The wave speed inside over that outside: m = 1/speed² − 1",
    Setting::Material,
    Values::Function(|speed| set_material(Material::relative_speed(&speed))),
)
.or_function(|statement, speed| {
    statement.material = Some(Material::contrast(speed.map(|speed| speed.powi(-2) - 1.0)));
});

pub static RELATIVE_DENSITY: Definition = Definition::new(
    "relative_density",
    "For sound, the density inside over that outside: a number or an expression",
    Setting::Density,
    Values::Function(|density| {
        let density = Property::from(density);
        Box::new(move |statement| statement.density = density.clone())
    }),
)
.or_function(|statement, density| statement.density = density.map(|same| same).into())
.with_default(|statement| statement.density.text.to_string());

pub static MEDIUM_INDEX: Definition = Definition::new(
    "medium_index",
    "The real refractive index outside the scatterer",
    Setting::MediumIndex,
    Values::Real(|statement, index| statement.medium_index = index),
)
.with_default(|statement| real_text(statement.medium_index));

fn set_material(material: Material) -> Change {
    Box::new(move |statement| statement.material = Some(material.clone()))
}
