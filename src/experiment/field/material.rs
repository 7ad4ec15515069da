//! `m` and `index`: complex numbers, or expressions in x, y and z.

use std::sync::Arc;

use num_complex::Complex64;

use crate::numerics::Contrast;
use crate::numerics::formula::{COORDINATES, Formula, complex_text};
use crate::syntax::{ComplexFormula, Diagnostic, Span, Value};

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
        let given = value.read::<ComplexFormula>()?.0;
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
