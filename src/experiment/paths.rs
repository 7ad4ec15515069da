//! The values that are paths of files.

use std::path::Path;

use crate::syntax::{Kind, Value, same_name};

/// In these fields any text is a path.
const PATH_FIELDS: [&str; 3] = ["file", "vertices", "faces"];
/// What a part is made of. In these, text is a formula unless it names a `.npy` file.
pub const MATERIAL_FIELDS: [&str; 4] = ["m", "index", "relative_speed", "relative_density"];

/// The path that a value gives, if it gives one. The value must know its field.
pub fn path_in(value: &Value) -> Option<&str> {
    let Kind::Text(text) = &value.kind else { return None };
    let is_in = |names: &[&str]| names.iter().any(|name| same_name(value.field_name(), name));
    let is_array = text.to_lowercase().ends_with(".npy") && is_in(&MATERIAL_FIELDS);
    (is_array || is_in(&PATH_FIELDS)).then_some(text)
}

/// A tree whose paths are relative to `folder`, made fit to stand in any other folder.
pub fn with_full_paths(tree: &Value, folder: &Path) -> Value {
    tree.replacing(&mut |value| {
        let path = folder.join(path_in(value)?);
        Some(Kind::Text(std::path::absolute(&path).unwrap_or(path).display().to_string()))
    })
}
