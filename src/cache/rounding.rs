//! Finds the parameters that equal given ones but for rounding.
//!
//! A key is the hash of exact numbers. Another version of the code may have rounded a sine or a
//! power differently, and then only its entries' headers can tell that they hold the same thing.

use std::collections::HashMap;

use serde_json::Value;

use super::key::{Key, by_name};
use crate::numerics::array::sort_by;

/// The relative difference that counts as rounding. A tile's volume, the least exact of the
/// numbers that enter keys, is right to about 1e-13.
pub const ROUNDING: f64 = 1e-12;

/// Parameters, taken apart into their numbers and all the rest.
pub struct Rounded {
    /// The hash of everything but the numbers.
    form: Key,
    /// Each number, with the size against which its rounding is measured.
    numbers: Vec<(f64, f64)>,
    /// The sum of the numbers' moduli. Equal parameters have nearly equal sums, so it orders an index.
    sum: f64,
}

impl Rounded {
    pub fn new(parameters: &Value) -> Self {
        let mut parts = Separation::default();
        parts.add(parameters, "");
        let with_size = |(number, group): &(f64, Option<String>)| {
            (*number, group.as_ref().map_or(number.abs(), |group| parts.largest[group]))
        };
        Self {
            form: Key::of_bytes(parts.form.as_bytes()),
            numbers: parts.numbers.iter().map(with_size).collect(),
            sum: parts.numbers.iter().map(|(number, _)| number.abs()).sum(),
        }
    }

    pub fn has_numbers(&self) -> bool {
        !self.numbers.is_empty()
    }

    fn matches(&self, other: &Self) -> bool {
        let mut pairs = self.numbers.iter().zip(&other.numbers);
        self.form == other.form && pairs.all(|((a, size), (b, _))| (a - b).abs() <= ROUNDING * size)
    }
}

#[derive(Default)]
struct Separation {
    form: String,
    /// A coordinate comes with the path of its field.
    numbers: Vec<(f64, Option<String>)>,
    /// The largest coordinate under each path.
    largest: HashMap<String, f64>,
}

impl Separation {
    /// A coordinate that should be 0 may be 1e-17, so it is measured against the others of its
    /// field. Any other number is measured against itself: a tiny Im m is not a rounded 0.
    fn add(&mut self, value: &Value, path: &str) {
        match value {
            Value::Null | Value::Bool(_) => self.form += &value.to_string(),
            Value::Number(number) => self.add_number(number.as_f64().unwrap_or(f64::NAN), None),
            Value::String(text) => self.add_text(text),
            Value::Array(items) => {
                self.form.push('[');
                for item in items {
                    match item.as_f64().filter(|_| items.len() == 3) {
                        Some(coordinate) => self.add_number(coordinate, Some(path)),
                        None => self.add(item, path),
                    }
                }
                self.form.push(']');
            }
            Value::Object(fields) => {
                self.form.push('{');
                for (name, field) in by_name(fields) {
                    self.form += &format!("{name:?}");
                    self.add(field, &format!("{path}.{name}"));
                }
                self.form.push('}');
            }
        }
    }

    fn add_number(&mut self, number: f64, group: Option<&str>) {
        self.form.push('#');
        if let Some(group) = group {
            let largest = self.largest.entry(group.to_owned()).or_default();
            *largest = largest.max(number.abs());
        }
        self.numbers.push((number, group.map(str::to_owned)));
    }

    /// A formula is stored as text, with its constants worked out.
    fn add_text(&mut self, mut text: &str) {
        self.form.push('"');
        if Key::from_hex(text).is_some() {
            self.form += std::mem::take(&mut text);
        }
        while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
            let (before, rest) = text.split_at(start);
            let (digits, after) = rest.split_at(number_length(rest));
            self.form += before;
            match digits.parse() {
                Ok(number) => self.add_number(number, None),
                Err(_) => self.form += digits,
            }
            text = after;
        }
        self.form += text;
        self.form.push('"');
    }
}

/// The length of the number, such as `2.5e-9`, with which `text` starts.
fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'.')).count();
    let mantissa = digits(text);
    let exponent = ["e-", "e+", "e"].into_iter().find_map(|mark| {
        let length = digits(text[mantissa..].strip_prefix(mark)?);
        (length > 0).then_some(mark.len() + length)
    });
    mantissa + exponent.unwrap_or(0)
}

/// Things to be found by their parameters.
pub struct RoundedIndex<T>(Vec<(Rounded, T)>);

impl<T> FromIterator<(Rounded, T)> for RoundedIndex<T> {
    fn from_iter<I: IntoIterator<Item = (Rounded, T)>>(entries: I) -> Self {
        let mut entries = Vec::from_iter(entries);
        sort_by(&mut entries, |(a, _), (b, _)| a.form.cmp(&b.form).then(a.sum.total_cmp(&b.sum)));
        Self(entries)
    }
}

impl<T: Copy> RoundedIndex<T> {
    pub fn matching(&self, wanted: &Rounded) -> Vec<T> {
        // Twice the most by which the sums can differ, since they are rounded too.
        let slack = 2.0 * ROUNDING * wanted.numbers.iter().map(|(_, size)| size).sum::<f64>();
        let position = |sum: f64| {
            self.0.partition_point(|(entry, _)| (entry.form, entry.sum) <= (wanted.form, sum))
        };
        let near =
            &self.0[position((wanted.sum - slack).next_down())..position(wanted.sum + slack)];
        near.iter().filter(|(entry, _)| wanted.matches(entry)).map(|&(_, thing)| thing).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &str = r#"{"k": 30.0, "level": 4, "m": [[0.3, 1e-14], "2.5e-9*x^2 + 0.1i"],
        "shifts": [[1e-17, 0, 0], [2e-3, 0, 0]], "method": "Conforming"}"#;

    fn is_found(old: &str, new: &str) -> bool {
        let read = |text: &str| Rounded::new(&serde_json::from_str(text).unwrap());
        let entry = |text: &str| (read(text), Key::of_bytes(text.as_bytes()));
        let others = ["29.0", "31.0"].map(|k| entry(&STORED.replace("30.0", k)));
        let index: RoundedIndex<_> = others.into_iter().chain([entry(STORED)]).collect();
        assert!(STORED.contains(old));
        index.matching(&read(&STORED.replace(old, new))) == [entry(STORED).1]
    }

    #[test]
    fn rounding_is_forgiven() {
        assert!(is_found("30.0", "30"));
        assert!(is_found("30.0", "29.999999999999996"));
        assert!(is_found("1e-17", "-2e-17"));
        assert!(is_found("2.5e-9", "2.5000000000000005e-9"));
        assert!(is_found("0.1i", "0.09999999999999999i"));
    }

    #[test]
    fn nothing_else_is() {
        for (old, new) in [
            ("30.0", "30.000000001"),
            ("1e-14", "0"),
            ("1e-17", "1e-13"),
            ("2.5e-9", "2.5e-8"),
            ("x^2", "y^2"),
            ("+ 0.1i", "- 0.1i"),
            ("level", "h"),
            ("Conforming", "Prefractal"),
        ] {
            assert!(!is_found(old, new), "{old} -> {new}");
        }
    }
}
