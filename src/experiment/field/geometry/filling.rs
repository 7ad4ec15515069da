//! What the parts of a geometry are made of, where it says so itself.

use crate::experiment::field::table::read_table;
use crate::files::Files;
use crate::numerics::statement::{Material, PartFilling, Property};
use crate::syntax::{ComplexFormula, Diagnostic, Kind, Value, at_most_one};

/// With `name`, which every kind has.
pub const FILLING_FIELDS: &[&str] = &["m", "index", "relative_speed", "relative_density", "name"];
const FIELDS: [&str; 4] = ["m", "index", "relative_speed", "relative_density"];

/// From a record with one value in each of those fields that it has.
pub fn filling(record: &Value, dimension: usize, files: &Files) -> Result<PartFilling, Diagnostic> {
    let mut values = [None; 4];
    for (value, list) in values.iter_mut().zip(FIELDS.map(|name| record.field(name))) {
        *value = match list.map(|list| (list, list.items())) {
            None => None,
            Some((_, [only])) => Some(only),
            Some((list, _)) => {
                return Err(list.error(format!(
                    "a part has one `{}`, with a complex one as `(re, im)`; \
                     to sweep it, leave it out here and list its values in the study",
                    list.field_name()
                )));
            }
        };
    }
    read(values, dimension, files)
}

/// From a record with a value for each material in those fields. `None` leaves one to the study.
pub fn fillings(
    record: &Value,
    dimension: usize,
    files: &Files,
) -> Result<Vec<PartFilling>, Diagnostic> {
    let lists = FIELDS.map(|name| record.field(name));
    let count = listed_count(record);
    if let Some(short) = lists.iter().flatten().find(|list| list.items().len() < count) {
        let name = short.field_name();
        return Err(short.error(format!("`{name}` needs {count} values: one for each material")));
    }
    let of_material = |material: usize| {
        let values = lists.map(|list| list.map(|list| &list.items()[material]));
        read(
            values.map(|value| value.filter(|value| value.kind != Kind::Nothing)),
            dimension,
            files,
        )
    };
    (0..count).map(of_material).collect()
}

/// The number of materials for which a record has values.
pub fn listed_count(record: &Value) -> usize {
    FIELDS.iter().filter_map(|name| Some(record.field(name)?.items().len())).max().unwrap_or(0)
}

fn read(
    [m, index, speed, density]: [Option<&Value>; 4],
    dimension: usize,
    files: &Files,
) -> Result<PartFilling, Diagnostic> {
    at_most_one(&[&m.cloned(), &index.cloned(), &speed.cloned()])?;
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
