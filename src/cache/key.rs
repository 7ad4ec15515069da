//! Keys: hashes of parsed values.

use std::fmt;

use serde_json::{Map, Value};

/// The BLAKE3 hash of a stage's name and inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key([u8; 32]);

impl Key {
    /// Equal values give equal keys: the order of fields and the spelling of numbers do not count.
    pub fn of(stage: &str, inputs: &Value) -> Self {
        let mut bytes = Vec::with_capacity(1024);
        encode_text(stage, &mut bytes);
        encode(inputs, &mut bytes);
        Self::of_bytes(&bytes)
    }

    /// For inputs that are too long to spell out, such as a list of probes.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        blake3::hash(bytes).into()
    }

    /// The hash that stands for a list of probes in a key. Adding 0 turns −0 into 0.
    pub(super) fn of_points(points: &[[f64; 3]]) -> Self {
        let numbers: Vec<_> = points.as_flattened().iter().map(|x| x + 0.0).collect();
        Self::of_bytes(bytemuck::cast_slice(&numbers))
    }

    pub fn from_hex(text: &str) -> Option<Self> {
        blake3::Hash::from_hex(text).ok().map(Self::from)
    }
}

impl From<blake3::Hash> for Key {
    fn from(hash: blake3::Hash) -> Self {
        Self(hash.into())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from(self.0).to_hex())
    }
}

impl serde::Serialize for Key {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Every value is tagged and every length is given, so different values never encode alike.
fn encode(value: &Value, bytes: &mut Vec<u8>) {
    match value {
        Value::Null => bytes.push(b'0'),
        Value::Bool(flag) => bytes.push(if *flag { b't' } else { b'f' }),
        // Adding 0 turns −0 into 0.
        Value::Number(number) => {
            encode_word(b'n', (number.as_f64().unwrap_or(f64::NAN) + 0.0).to_bits(), bytes);
        }
        Value::String(text) => encode_text(text, bytes),
        Value::Array(items) => {
            encode_word(b'[', items.len() as u64, bytes);
            items.iter().for_each(|item| encode(item, bytes));
        }
        Value::Object(fields) => {
            encode_word(b'{', fields.len() as u64, bytes);
            for (name, field) in by_name(fields) {
                encode_text(name, bytes);
                encode(field, bytes);
            }
        }
    }
}

/// A map is in this order already, unless some other crate turns on serde_json's `preserve_order`.
pub(super) fn by_name(fields: &Map<String, Value>) -> Vec<(&String, &Value)> {
    let mut fields: Vec<_> = fields.iter().collect();
    fields.sort_unstable_by_key(|(name, _)| *name);
    fields
}

fn encode_text(text: &str, bytes: &mut Vec<u8>) {
    encode_word(b'"', text.len() as u64, bytes);
    bytes.extend(text.as_bytes());
}

fn encode_word(tag: u8, word: u64, bytes: &mut Vec<u8>) {
    bytes.push(tag);
    bytes.extend(word.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::numerics::tests::seeded;

    #[test]
    fn spelling_and_order_do_not_count() {
        let key = Key::of("solve", &json!({"k": 30, "m": [0.0, 1]}));
        assert_eq!(key, Key::of("solve", &json!({"m": [-0.0, 1.0], "k": 30.0})));
        assert_ne!(key, Key::of("mesh", &json!({"k": 30, "m": [0.0, 1]})));
        assert_eq!(Key::from_hex(&key.to_string()), Some(key));
    }

    /// Drawn from so few values that equal and nearly equal pairs are common.
    fn values() -> impl Strategy<Value = Value> {
        let numbers = prop::sample::select(vec![0.0, 1.0, 1.0 + f64::EPSILON]);
        let leaf = prop_oneof![numbers.prop_map(Value::from), "a{0,2}".prop_map(Value::from)];
        leaf.prop_recursive(2, 4, 2, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
                prop::collection::vec(("a{0,2}", inner), 0..3).prop_map(Value::from_iter),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, ..seeded(1) })]

        #[test]
        fn keys_are_equal_exactly_when_values_are(a in values(), b in values()) {
            prop_assert_eq!(Key::of("stage", &a) == Key::of("stage", &b), a == b);
        }
    }
}
