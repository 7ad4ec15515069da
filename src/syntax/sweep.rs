//! Lists of numbers, however they are written: `[1, 2]`, `"3..9"`, `Linear(…)` and `Log(…)`.
//!
//! A list is counted before it is expanded, so that a huge one costs nothing to refuse.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::deserializer::read_with;
use super::diagnostic::Diagnostic;
use super::limits::{MAX_SOLVES, grouped};
use super::number::{Positive, Whole, mistyped_range};
use super::spanned::Spanned;
use super::value::{Kind, Value};

/// A list of `T`, counted but not yet expanded.
#[derive(Clone, Debug)]
pub struct SweptList<T> {
    written: Value,
    count: f64,
    item: PhantomData<T>,
}

impl<'de, T> Deserialize<'de> for SweptList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_with(deserializer, |list| {
            Ok(Self { count: count(list)?, written: list.clone(), item: PhantomData })
        })
    }
}

impl<T: DeserializeOwned> SweptList<T> {
    /// A float, since a list that is refused may be astronomical.
    pub fn count(&self) -> f64 {
        self.count
    }

    pub fn values(&self) -> Result<Vec<Spanned<T>>, Diagnostic> {
        expand(&self.written)?.iter().map(Value::read).collect()
    }
}

/// The items of a list that must have some.
pub fn items(value: &Value) -> Result<&[Value], Diagnostic> {
    match value.items() {
        [] => Err(value.error("this list is empty; give it at least one value")),
        items => Ok(items),
    }
}

pub fn count(value: &Value) -> Result<f64, Diagnostic> {
    items(value)?
        .iter()
        .map(|item| Ok(Progression::read(item)?.map_or(1.0, |numbers| numbers.count)))
        .sum()
}

/// One value for each in the list. Those that it generates have the place of what generated them.
pub fn expand(value: &Value) -> Result<Vec<Value>, Diagnostic> {
    let total = count(value)?;
    if total > MAX_SOLVES as f64 {
        let [total, limit] = [total, MAX_SOLVES as f64].map(grouped);
        return Err(value.error(format!("this list has {total} values, over the limit of {limit}")));
    }
    let mut values = Vec::new();
    for item in value.items() {
        match Progression::read(item)? {
            None => values.push(item.clone()),
            Some(run) => {
                let number = |index| item.with_kind(Kind::Number(run.at(index as f64)));
                values.extend((0..run.count as usize).map(number));
            }
        }
    }
    Ok(values)
}

/// Every choice of one item from each list, with the last varying fastest.
pub fn product<T: Clone>(lists: &[Vec<T>]) -> impl Iterator<Item = Vec<T>> {
    let choices_from = |list: usize| lists[list..].iter().map(Vec::len).product::<usize>();
    (0..choices_from(0)).map(move |number| {
        let item = |at: usize| lists[at][number / choices_from(at + 1) % lists[at].len()].clone();
        (0..lists.len()).map(item).collect()
    })
}

#[derive(Deserialize)]
#[serde(rename = "KindOfList")]
enum Spacing {
    Linear { from: f64, to: f64, count: Spanned<Whole<1>> },
    Log { from: Positive, to: Positive, count: Spanned<Whole<1>> },
}

/// Evenly spaced numbers, both ends included.
struct Progression {
    from: f64,
    to: f64,
    count: f64,
    logarithmic: bool,
}

impl Progression {
    fn read(value: &Value) -> Result<Option<Self>, Diagnostic> {
        match &value.kind {
            Kind::Text(text) => Self::range(value, text),
            Kind::Record(Some(_), _) if !value.is("Complex") && !value.is("Table") => {
                Self::spaced(value).map(Some)
            }
            Kind::Tuple(Some(_), items)
                if items.len() == 3 || value.is("Linear") || value.is("Log") =>
            {
                Self::spaced(value).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn spaced(value: &Value) -> Result<Self, Diagnostic> {
        let (from, to, count, logarithmic) = match value.read()? {
            Spacing::Linear { from, to, count } => (from, to, count, false),
            Spacing::Log { from, to, count } => (from.0, to.0, count, true),
        };
        if count.0 == 1 && from != to {
            return Err(count.error("`count` must be at least 2, to reach both ends"));
        }
        Ok(Self { from, to, count: count.0 as f64, logarithmic })
    }

    fn range(value: &Value, text: &str) -> Result<Option<Self>, Diagnostic> {
        let ends = ["..=", "...", "..", "…"].iter().find_map(|dots| text.split_once(dots));
        let Some((from, to)) = ends else { return Ok(None) };
        let end = |text: &str| text.trim().parse::<u64>().ok().map(|end| end as f64);
        match (end(from), end(to)) {
            (Some(from), Some(to)) if from <= to => {
                Ok(Some(Self { from, to, count: to - from + 1.0, logarithmic: false }))
            }
            (Some(from), Some(to)) => {
                Err(value.error(format!("this range runs backwards; write \"{to}..{from}\"")))
            }
            _ => Err(value.error(
                "a range joins two whole numbers, neither negative, as in \"3..9\"; \
                 for other steps write `Linear(from: 0.5, to: 2, count: 4)`",
            )),
        }
    }

    fn at(&self, index: f64) -> f64 {
        let steps = self.count - 1.0;
        if index == 0.0 || index == steps {
            return if index == 0.0 { self.from } else { self.to };
        }
        let part = index / steps;
        let (value, scale) = if self.logarithmic {
            let value = libm::pow(self.from, 1.0 - part) * libm::pow(self.to, part);
            (value, value * (1.0 + libm::log(self.from).abs() + libm::log(self.to).abs()))
        } else {
            (self.from * (1.0 - part) + self.to * part, self.from.abs() + self.to.abs())
        };
        short_decimal(value, 2.0 * f64::EPSILON * scale)
    }
}

/// A short decimal within `slack` of `value`, if there is one, so that a generated 0.3 is the same
/// number, in tables and cache keys, as a typed 0.3.
fn short_decimal(value: f64, slack: f64) -> f64 {
    let rounded = format!("{value:.10e}").parse().unwrap_or(value);
    [0.0, rounded].into_iter().find(|short| (short - value).abs() <= slack).unwrap_or(value)
}

/// A whole number up to `limit`, in a field that takes ranges.
pub fn whole(value: &Value, limit: usize) -> Result<usize, Diagnostic> {
    mistyped_range(value).map_or_else(|| value.whole(0..=limit), Err)
}
