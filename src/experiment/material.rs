//! `m` and `index`: complex numbers, or expressions in x, y and z.

use std::sync::Arc;

use num_complex::Complex64;

use super::value::{Kind, Value};
use super::{Diagnostic, Span};
use crate::numerics::Contrast;
use crate::numerics::formula::{Formula, complex_text};

const COORDINATES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug)]
pub struct Material {
    pub contrast: Contrast,
    /// m as tables show it.
    pub text: Arc<str>,
    pub span: Span,
}

impl Material {
    /// From the value of `field`, which is `m` or `index`.
    pub fn read(field: &str, value: &Value) -> Result<Self, Diagnostic> {
        let given = function(value, field)?;
        let m = match given.constant() {
            _ if field == "m" => given,
            Some(index) => Formula::from(index * index - 1.0),
            None => combined(value, format!("({given})^2 - 1"))?,
        };
        let contrast = match m.constant() {
            None => Contrast::Varying(m.clone()),
            Some(constant) => {
                Contrast::Constant(passive(constant).map_err(|cause| value.error(cause))?)
            }
        };
        Ok(Self { contrast, text: m.to_string().into(), span: value.span })
    }

    /// The contrast, for a shape of the given dimension.
    pub fn within(&self, dimension: usize) -> Result<Contrast, Diagnostic> {
        if let Contrast::Varying(formula) = &self.contrast {
            check_coordinates(formula, dimension, self.span)?;
        }
        Ok(self.contrast.clone())
    }
}

fn passive(m: Complex64) -> Result<Complex64, String> {
    if !m.is_finite() {
        Err("`m` is not finite".to_owned())
    } else if m.im < 0.0 {
        Err(format!(
            "Im m is negative (m = {}), so the medium would amplify: the time convention here is \
             e^{{−iωt}}, in which Im m ≥ 0 absorbs; if your value assumes e^{{+iωt}}, change the \
             sign of its imaginary part",
            complex_text(m)
        ))
    } else {
        Ok(m)
    }
}

/// A complex function of position: a number, an expression, or a pair `(re, im)` of either.
pub fn function(value: &Value, what: &str) -> Result<Formula, Diagnostic> {
    let part = |part: &Value| match part.formula(&COORDINATES)? {
        formula if formula.constant().is_some() => part.real(what).map(|_| formula),
        formula => Ok(formula),
    };
    let pair =
        |re: &Value, im: &Value| combined(value, format!("({}) + i*({})", part(re)?, part(im)?));
    let formula = match (&value.kind, value.components()) {
        (_, Some([re, im])) => pair(re, im)?,
        (Kind::Tuple(_, parts), _) if value.is("Complex") && parts.len() == 2 => {
            pair(&parts[0], &parts[1])?
        }
        (Kind::Record(..), _) => {
            let record = value.record("Complex", &["re", "im"])?;
            pair(record.require("re")?, record.require("im")?)?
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
        _ => Ok(formula),
    }
}

pub fn check_coordinates(
    formula: &Formula,
    dimension: usize,
    span: Span,
) -> Result<(), Diagnostic> {
    if dimension == 2 && formula.uses("z") {
        return Err(span.error("this uses z, but a plane shape has only x and y"));
    }
    Ok(())
}

fn combined(value: &Value, text: String) -> Result<Formula, Diagnostic> {
    Formula::parse(&text, &COORDINATES).map_err(|error| value.error(error))
}
