//! From a tree of [`Value`]s back to text. `ron` writes it, so it is strict RON however it was typed.

use std::sync::Mutex;

use ron::ser::PrettyConfig;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::ser::{SerializeStruct, SerializeStructVariant, SerializeTuple, SerializeTupleVariant};
use serde::{Serialize, Serializer};

use super::value::{Kind, Value, Word};
use crate::numerics::array::lock;

/// Brackets nested deeper than this stay on one line.
const DEEPEST_INDENT: usize = 3;
/// 2⁵³: below it, every whole number is exact.
const EXACT_WHOLE: f64 = 9_007_199_254_740_992.0;

impl Value {
    pub fn to_ron(&self) -> Result<String, ron::Error> {
        self.indented_to(DEEPEST_INDENT)
    }

    /// The same on one line.
    pub fn to_line(&self) -> String {
        self.indented_to(0).unwrap_or_else(|cause| format!("/* {cause} */"))
    }

    fn indented_to(&self, depth: usize) -> Result<String, ron::Error> {
        let layout = PrettyConfig::new().depth_limit(depth);
        ron::Options::default()
            .without_recursion_limit()
            .to_string_pretty(self, layout.new_line("\n"))
    }

    /// Whether it is a name such as `Koch`, and was written without quotes.
    fn is_keyword(&self, text: &str) -> bool {
        self.span.end - self.span.start == text.len()
            && text.starts_with(|c: char| c.is_ascii_uppercase())
            && text.chars().all(|c| c.is_ascii_alphanumeric())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // `ron` does not write the names of enums and structs, only those of variants.
        const TYPE: &str = "Value";
        match &self.kind {
            Kind::Number(number) if number.fract() == 0.0 && number.abs() < EXACT_WHOLE => {
                serializer.serialize_i64(*number as i64)
            }
            Kind::Number(number) => serializer.serialize_f64(*number),
            Kind::Text(text) if self.is_keyword(text) => {
                serializer.serialize_unit_variant(TYPE, 0, interned(text))
            }
            Kind::Text(text) => match text.parse() {
                Ok(flag) => serializer.serialize_bool(flag),
                Err(_) => serializer.serialize_str(text),
            },
            Kind::Nothing => serializer.serialize_none(),
            Kind::InMemory(held) => serializer.serialize_str(&held.name()),
            Kind::List(items) => serializer.collect_seq(items.iter()),
            Kind::Tuple(None, items) => {
                let mut tuple = serializer.serialize_tuple(items.len())?;
                items.iter().try_for_each(|item| tuple.serialize_element(item))?;
                tuple.end()
            }
            Kind::Tuple(Some(name), items) => {
                let name = identifier(name);
                let mut tuple = serializer.serialize_tuple_variant(TYPE, 0, name, items.len())?;
                items.iter().try_for_each(|item| tuple.serialize_field(item))?;
                tuple.end()
            }
            Kind::Record(None, fields) => {
                let mut record = serializer.serialize_struct(TYPE, fields.len())?;
                for (key, value) in fields.iter() {
                    record.serialize_field(identifier(key), value)?;
                }
                record.end()
            }
            Kind::Record(Some(name), fields) => {
                let name = identifier(name);
                let mut record =
                    serializer.serialize_struct_variant(TYPE, 0, name, fields.len())?;
                for (key, value) in fields.iter() {
                    record.serialize_field(identifier(key), value)?;
                }
                record.end()
            }
        }
    }
}

/// A name that RON allows, and that the reader takes for the same.
fn identifier(word: &Word) -> &'static str {
    interned(&word.text.replace('²', "2").replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

/// A name that lasts for ever, as serde and tables need. Each is kept once, and files have few.
pub fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<FxHashSet<&str>> = Mutex::new(FxHashSet::with_hasher(FxBuildHasher));
    let mut names = lock(&NAMES);
    let kept = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(kept);
    kept
}
