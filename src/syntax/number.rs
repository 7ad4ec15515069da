//! Numbers that are checked as they are read.

use serde::{Deserialize, Deserializer};

use super::deserializer::{deserialize_with, read_with};
use super::diagnostic::Diagnostic;
use super::value::{Kind, Value};
use crate::numerics::formula::{COORDINATES, Formula, is_minus};
use crate::numerics::statement::check_positive;

/// A finite number above 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Positive(pub f64);

deserialize_with!(Positive::read);

impl Positive {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let number = value.real()?;
        check_positive(value.field_name(), number).map_err(|cause| value.error(cause))?;
        Ok(Self(number))
    }
}

/// A whole number from `LEAST` to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Whole<const LEAST: usize, const MOST: usize = { usize::MAX }>(pub usize);

impl<'de, const LEAST: usize, const MOST: usize> Deserialize<'de> for Whole<LEAST, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_with(deserializer, |value| {
            let refuse = |error| mistyped_range(value).unwrap_or(error);
            value.whole(LEAST..=MOST).map(Self).map_err(refuse)
        })
    }
}

/// Refuses `"3-9"` or `"3:9"`, which is surely meant as a range, and not as −6.
pub(super) fn mistyped_range(value: &Value) -> Option<Diagnostic> {
    let Kind::Text(text) = &value.kind else { return None };
    let (from, to) = text.split_once(|c| is_minus(c) || c == ':')?;
    let (from, to): (u32, u32) = (from.trim().parse().ok()?, to.trim().parse().ok()?);
    Some(value.error(format!("a range is written \"{from}..{to}\"")))
}

/// A complex function of position: a number, an expression, or a pair `(re, im)` of either.
#[derive(Clone, Debug, PartialEq)]
pub struct ComplexFormula(pub Formula);

#[derive(Deserialize)]
#[serde(rename = "Complex")]
struct NamedParts {
    re: Value,
    im: Value,
}

deserialize_with!(ComplexFormula::read);

impl ComplexFormula {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let what = value.field_name();
        let part = |part: &Value| match part.formula(&COORDINATES)? {
            formula if formula.constant().is_some() => part.real().map(|_| formula),
            formula => Ok(formula),
        };
        let pair = |re: &Value, im: &Value| {
            let text = format!("({}) + i*({})", part(re)?, part(im)?);
            Formula::parse(&text, &COORDINATES).map_err(|error| value.error(error))
        };
        let formula = match (&value.kind, value.components()) {
            _ if value.is("Table") => {
                return Err(value.error(format!("a `Table` gives the `index`, and not `{what}`")));
            }
            (_, Some([re, im])) => pair(re, im)?,
            (Kind::Tuple(_, parts), _) if value.is("Complex") && parts.len() == 2 => {
                pair(&parts[0], &parts[1])?
            }
            (Kind::Record(..), _) => {
                let NamedParts { re, im } = value.read()?;
                pair(&re, &im)?
            }
            (_, Some([_, _, _, ..])) => {
                return Err(value.error(format!(
                    "`{what}` as a pair is (re, im), but this has more parts; \
                     decimals take a point, not a comma, and a sweep takes square brackets"
                )));
            }
            _ => value.formula(&COORDINATES)?,
        };
        match formula.constant() {
            Some(constant) if !constant.is_finite() => {
                Err(value.error(format!("`{what}` is not finite")))
            }
            _ => Ok(Self(formula)),
        }
    }
}
