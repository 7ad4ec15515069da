//! The values that are paths of files.

use std::path::Path;

use crate::syntax::{Kind, Value, same_name};

/// Each of these holds a list, or else the path of an array.
const ARRAY_FIELDS: [&str; 2] = ["vertices", "faces"];
/// What a part is made of. In these, text is a formula unless it names a `.npy` file.
pub const MATERIAL_FIELDS: [&str; 4] = ["m", "index", "relative_speed", "relative_density"];

/// The path that a value gives, if it gives one. The value must know its field.
pub fn path_in(value: &Value) -> Option<&str> {
    let Kind::Text(text) = &value.kind else { return None };
    let is_in = |names: &[&str]| names.iter().any(|name| same_name(value.field_name(), name));
    let is_array = text.to_lowercase().ends_with(".npy") && is_in(&MATERIAL_FIELDS);
    (is_array || is_in(&["file"]) || is_in(&ARRAY_FIELDS)).then_some(text)
}

/// The tree with each path replaced. `replace` gets the path, and the value that gives it.
pub fn with_paths(tree: &Value, replace: &mut dyn FnMut(&str, &Value) -> String) -> Value {
    tree.replacing(&mut |value| match value.kind {
        // Coordinates that are written out may be expressions, such as "1/3".
        Kind::List(_) | Kind::Tuple(..)
            if ARRAY_FIELDS.iter().any(|it| same_name(value.field_name(), it)) =>
        {
            Some(value.kind.clone())
        }
        _ => Some(Kind::Text(replace(path_in(value)?, value))),
    })
}

/// A tree whose paths are relative to `folder`, made fit to stand in any other folder.
pub fn with_full_paths(tree: &Value, folder: &Path) -> Value {
    with_paths(tree, &mut |path, _| {
        let path = folder.join(path);
        std::path::absolute(&path).unwrap_or(path).display().to_string()
    })
}
