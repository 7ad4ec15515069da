//! Names: those that users give, and their slips in the names that the format gives.

use super::deserializer::deserialize_with;
use super::diagnostic::Diagnostic;
use super::limits::MAX_NAME;
use super::value::Value;
use crate::numerics::formula::{abbreviated, nearest, same_name};

/// The name of a study, a geometry, a measure or a figure. It is repeated in every row of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(pub String);

deserialize_with!(Name::read);

impl Name {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let text = value.text()?;
        match text.chars().count() {
            ..=MAX_NAME => Ok(Self(text)),
            length => Err(value.error(format!(
                "this name has {length} characters, over the limit of {MAX_NAME}; shorten it"
            ))),
        }
    }
}

/// The one of `names` that is `written`, or a message that suggests the nearest.
pub fn choose<'a>(what: &str, written: &str, names: &[&'a str]) -> Result<&'a str, String> {
    let british = written.to_lowercase().replace("center", "centre").replace("ariz", "aris");
    let exact = names.iter().find(|name| **name == written);
    if let Some(name) = exact.or_else(|| names.iter().find(|name| same_name(&british, name))) {
        return Ok(name);
    }
    let cure = match nearest(written, names) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are {}", listed(names)),
    };
    Err(format!("unknown {what} `{}`; {cure}", abbreviated(written)))
}

/// Names for a message: "`a`, `b` and `c`".
pub fn listed(names: &[&str]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("`{}`", abbreviated(name))).collect();
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}
