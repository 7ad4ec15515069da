//! What the parts of a geometry are made of, where it says so itself.

use crate::experiment::field::table::read_table;
use crate::experiment::paths::MATERIAL_FIELDS;
use crate::files::Files;
use crate::numerics::statement::{Material, PartFilling, Property};
use crate::syntax::{ComplexFormula, Diagnostic, Kind, Value, at_most_one};

/// With `name`, which every kind has.
pub const FILLING_FIELDS: &[&str] = &["m", "index", "relative_speed", "relative_density", "name"];

/// From a record with one value in each of those fields that it has.
pub fn filling(record: &Value, dimension: usize, files: &Files) -> Result<PartFilling, Diagnostic> {
    let lists = MATERIAL_FIELDS.map(|name| record.field(name));
    if let Some(list) = lists.iter().flatten().find(|list| list.items().len() != 1) {
        return Err(list.error(format!(
            "a part has one `{}`, with a complex one as `(re, im)`; \
             to sweep it, leave it out here and list its values in the study",
            list.field_name()
        )));
    }
    read(lists.map(|list| list?.items().first()), dimension, files)
}

/// From a record with a value for each material in those fields. `None` leaves one to the study.
pub fn fillings(
    record: &Value,
    dimension: usize,
    files: &Files,
) -> Result<Vec<PartFilling>, Diagnostic> {
    let lists = MATERIAL_FIELDS.map(|name| record.field(name));
    let count = listed_count(record);
    if let Some(short) = lists.iter().flatten().find(|list| list.items().len() < count) {
        let name = short.field_name();
        return Err(short.error(format!("`{name}` needs {count} values: one for each material")));
    }
    let of_material = |material: usize| {
        let is_given = |value: &&Value| value.kind != Kind::Nothing;
        read(lists.map(|list| list?.items().get(material).filter(is_given)), dimension, files)
    };
    (0..count).map(of_material).collect()
}

/// The number of materials for which a record has values.
pub fn listed_count(record: &Value) -> usize {
    let lists = MATERIAL_FIELDS.iter().filter_map(|name| record.field(name));
    lists.map(|list| list.items().len()).max().unwrap_or(0)
}

fn read(
    [m, index, speed, density]: [Option<&Value>; 4],
    dimension: usize,
    files: &Files,
) -> Result<PartFilling, Diagnostic> {
    at_most_one(&[&m, &index, &speed])?;
    let formula = |value: &Value| value.read().map(|ComplexFormula(formula)| formula);
    let material = match (m, index, speed) {
        (Some(m), ..) => Some((m, Material::contrast(formula(m)?))),
        (_, Some(index), _) if index.is("Table") => Some((index, read_table(index, files)?.1)),
        (_, Some(index), _) => Some((index, Material::index(formula(index)?))),
        (.., Some(speed)) => Some((speed, Material::relative_speed(&formula(speed)?))),
        (None, None, None) => None,
    };
    let mut filling = PartFilling::default();
    if let Some((value, material)) = material {
        material.check(dimension).map_err(|cause| value.error(cause))?;
        filling.material = Some(material);
    }
    if let Some(value) = density {
        let density = Property::from(formula(value)?);
        let checked = density.check_as_density().and(density.check_dimension(dimension));
        filling.density = Some(checked.map(|()| density).map_err(|cause| value.error(cause))?);
    }
    Ok(filling)
}
