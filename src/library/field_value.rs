//! The values of fields, built by a program.

use std::fmt;

use num_complex::Complex64;

use crate::experiment::path_in;
use crate::numerics::Closure;
use crate::syntax::{InMemory, Kind, Value};

/// Any value that an experiment file can give a field, without the text. It may also hold an array
/// or a function. It is checked where it is used, and displays as it would be written.
///
/// ```
/// # use fracscat::{FieldValue, Scatterer};
/// let size = FieldValue::tuple([2.0.into(), 3.0.into()]);
/// let rectangle = FieldValue::record(Some("Box"), [("size", size)]);
/// assert_eq!(rectangle.to_string(), "Box(size: (2, 3))");
/// assert!((Scatterer::from_value(&rectangle)?.volume() - 6.0).abs() < 1e-9);
/// # Ok::<(), fracscat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FieldValue(pub(super) Value);

impl FieldValue {
    /// A value as it is written in a file, but that an expression such as `sqrt(2)` needs no quotes.
    pub fn parse(text: &str) -> Self {
        Self(Value::typed(text))
    }

    /// Text that stands for itself, such as a name or a path.
    pub fn text(text: &str) -> Self {
        Self(Value::of_text(text))
    }

    /// `None`, which takes a field back.
    pub fn none() -> Self {
        Self(Value::new(Kind::Nothing))
    }

    /// `[a, b]`
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Value::of_items(items.into_iter().map(|item| item.0)))
    }

    /// `(a, b)`
    pub fn tuple(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Value::new(Kind::Tuple(None, items.into_iter().map(|item| item.0).collect())))
    }

    /// `Name(key: a)`, or without a name `(key: a)`.
    pub fn record<'a>(
        name: Option<&str>,
        fields: impl IntoIterator<Item = (&'a str, Self)>,
    ) -> Self {
        let fields = fields.into_iter().map(|(key, value)| (key, value.0));
        Self(Value::of_fields(name, fields.collect()))
    }

    /// An array in NumPy's `.npy` format. A geometry takes it in place of the path of such a file.
    pub fn npy(bytes: &[u8]) -> Self {
        Self(Value::new(Kind::InMemory(InMemory::Array(bytes.into()))))
    }

    /// A problem's `m`, `index`, `relative_speed` or `relative_density`, as a function that gives a
    /// value for each of many points. In the plane their z is 0. It may also be the `incident` field,
    /// which for light in space has three values for each point in turn.
    pub fn function(
        values: impl Fn(&[[f64; 3]]) -> Vec<Complex64> + Send + Sync + 'static,
    ) -> Self {
        Self(Value::new(Kind::InMemory(InMemory::Function(Closure::of_arrays(values)))))
    }

    /// Whether its text says all of it: no field in it names a file, or holds an array or a function.
    pub fn is_self_contained(&self) -> bool {
        let is_outside =
            |value: &Value| path_in(value).is_some() || matches!(value.kind, Kind::InMemory(_));
        !self.0.as_field("value").any(&is_outside)
    }
}

pub(super) fn trees<'a>(fields: &[(&'a str, FieldValue)]) -> Vec<(&'a str, Value)> {
    fields.iter().map(|(name, value)| (*name, value.0.clone())).collect()
}

impl From<f64> for FieldValue {
    fn from(number: f64) -> Self {
        Self(Value::new(Kind::Number(number)))
    }
}

impl From<Complex64> for FieldValue {
    fn from(number: Complex64) -> Self {
        match number {
            Complex64 { re, im: 0.0 } => re.into(),
            Complex64 { re, im } if number.is_finite() => Self::text(&format!("{re:?}{im:+?}i")),
            _ => f64::NAN.into(),
        }
    }
}

impl From<bool> for FieldValue {
    fn from(flag: bool) -> Self {
        Self::text(&flag.to_string())
    }
}

impl fmt::Display for FieldValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.to_line())
    }
}
