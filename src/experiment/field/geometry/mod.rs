//! `geometry`: the scatterer. A file has one checked scatterer for each distinct geometry in it.

mod kinds;
mod maps;
mod shapes;

pub use kinds::tile_name;
pub use shapes::Shapes;

use super::definition::{Count, Definition, Reading, ShapeSource, Values};
use crate::numerics::formula::real_text;
use crate::numerics::statement::Setting;
use crate::syntax::{Coordinates, Diagnostic, Value, sweep, vectors};

pub static GEOMETRY: Definition = Definition::new(
    "geometry",
    "A tile's name, a geometry written out, or a file that holds one",
    Setting::Geometry,
    Values::Several { count, read },
);

/// The `height` of a `Prism` and the `size` of a `Box` may be lists.
fn count(item: &Value) -> Result<Count, Diagnostic> {
    let count = match (item.field("height"), item.field("size")) {
        (Some(heights), _) if item.is("Prism") => sweep::count(heights)?,
        (_, Some(sizes)) if item.is("Box") => vectors(sizes)?.len() as f64,
        _ => 1.0,
    };
    Ok(count.into())
}

fn read(item: &Value, shapes: &dyn ShapeSource) -> Result<Vec<Reading>, Diagnostic> {
    let reading = |value: &Value, suggested: Option<&str>| {
        let shape = shapes.shape(value, suggested)?;
        Ok(Reading::new(shape.name.clone(), move |statement| statement.shape = Some(shape.clone())))
    };
    // The shapes of a sweep are named for the value that tells them apart.
    let member = |kind: &str, field: &str, value: &Value, text: String| {
        let name = item.field("name").map_or(Ok(kind.to_owned()), Value::text)?;
        reading(&item.with_field(field, value), Some(&format!("{name}({field}: {text})")))
    };
    match (item.field("height"), item.field("size")) {
        (Some(list), _) if item.is("Prism") && sweep::count(list)? > 1.0 => sweep::expand(list)?
            .iter()
            .map(|height| member("Prism", "height", height, real_text(height.read()?)))
            .collect(),
        (_, Some(list)) if item.is("Box") && vectors(list)?.len() > 1 => vectors(list)?
            .iter()
            .map(|size| member("Box", "size", size, size.read::<Coordinates>()?.to_string()))
            .collect(),
        _ => Ok(vec![reading(item, None)?]),
    }
}
