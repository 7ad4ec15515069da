//! Numbers that are checked as they are read.

use serde::Deserialize;

use super::diagnostic::Diagnostic;
use super::value::{Kind, Value};
use crate::numerics::formula::{COORDINATES, Formula, is_minus};
use crate::numerics::statement::check_positive;

/// A finite number above 0.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Positive(pub f64);

impl TryFrom<Value> for Positive {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        let number = value.real()?;
        check_positive(value.field_name(), number).map_err(|cause| value.error(cause))?;
        Ok(Self(number))
    }
}

/// A whole number from `LEAST` to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Whole<const LEAST: usize, const MOST: usize = { usize::MAX }>(pub usize);

impl<const LEAST: usize, const MOST: usize> TryFrom<Value> for Whole<LEAST, MOST> {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
        let whole = value.whole(LEAST..=MOST);
        // "3-9" is surely meant as a range, and not as −6.
        match mistyped_range(&value) {
            Some((from, to)) if whole.is_err() => {
                Err(value.error(format!("a range is written \"{from}..{to}\"")))
            }
            _ => whole.map(Self),
        }
    }
}

/// The ends of `"3-9"` or `"3:9"`.
pub(super) fn mistyped_range(value: &Value) -> Option<(u32, u32)> {
    let Kind::Text(text) = &value.kind else { return None };
    let (from, to) = text.split_once(|c| is_minus(c) || c == ':')?;
    from.trim().parse().ok().zip(to.trim().parse().ok())
}

/// A complex function of position: a number, an expression, or a pair `(re, im)` of either.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct ComplexFormula(pub Formula);

#[derive(Deserialize)]
#[serde(rename = "Complex")]
struct NamedParts {
    re: Value,
    im: Value,
}

impl TryFrom<Value> for ComplexFormula {
    type Error = Diagnostic;

    fn try_from(value: Value) -> Result<Self, Diagnostic> {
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
