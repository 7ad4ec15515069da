//! What to say of a file of another kind, given where RON is expected.

use std::path::Path;

/// How an experiment uses a shape's or a table's file, if its name shows it to be one.
pub fn usage_of_file(name: &str) -> Option<String> {
    let extension = Path::new(name).extension()?.to_str()?.to_lowercase();
    let (what, field, value) = match extension.as_str() {
        "stl" | "obj" | "ply" | "off" | "msh" => {
            ("a surface", "geometry", format!("Surface(file: {name:?})"))
        }
        "geom" | "dat" | "npy" | "png" => {
            ("voxels", "geometry", format!("Voxels(file: {name:?}, spacing: 1)"))
        }
        "csv" | "tsv" => ("an outline", "geometry", format!("Polygon(file: {name:?})")),
        "yml" => ("a refractive index", "index", format!("Table(file: {name:?})")),
        _ => return None,
    };
    Some(format!(
        "this is not RON, and seems to hold {what}; in a study write `{field}: {value}`, \
         or on the command line `--{field} '{value}'`"
    ))
}
