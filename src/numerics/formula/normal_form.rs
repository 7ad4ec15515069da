//! Builds expressions in a normal form, so that spellings of one expression have one cache key:
//! constants are folded, nested sums and products are flattened, and their terms are put in order.

use num_complex::Complex64;

use super::expression::{Expression, canonical, divide, multiply, power};
use super::function::Builtin;
use super::writer;

/// Whether a factor multiplies or divides.
#[derive(Clone, Copy, PartialEq)]
pub enum FractionSide {
    Above,
    Below,
}

impl Expression {
    pub fn sum(parts: Vec<Self>) -> Self {
        let mut constant = Complex64::ZERO;
        let mut terms = Vec::new();
        for part in parts {
            match part {
                Self::Number(value) => constant += value,
                Self::Sum { constant: value, terms: inner } => {
                    constant += value;
                    terms.extend(inner);
                }
                term => terms.push(term),
            }
        }
        match terms.len() {
            0 => Self::number(constant),
            1 if constant == Complex64::ZERO => terms.remove(0),
            _ => Self::Sum { constant: canonical(constant), terms: ordered(terms) },
        }
    }

    pub fn product(parts: Vec<(FractionSide, Self)>) -> Self {
        let mut coefficient = Complex64::ONE;
        let mut above = Vec::new();
        let mut below = Vec::new();
        for (side, part) in parts {
            let (value, same, opposite) = match part {
                Self::Number(value) => (value, Vec::new(), Vec::new()),
                Self::Product { coefficient, above, below } => (coefficient, above, below),
                factor => (Complex64::ONE, vec![factor], Vec::new()),
            };
            if side == FractionSide::Above {
                coefficient = multiply(coefficient, value);
                above.extend(same);
                below.extend(opposite);
            } else {
                coefficient = divide(coefficient, value);
                below.extend(same);
                above.extend(opposite);
            }
        }
        match (above.len(), below.len()) {
            (0, 0) => Self::number(coefficient),
            (1, 0) if coefficient == Complex64::ONE => above.remove(0),
            _ => Self::Product {
                coefficient: canonical(coefficient),
                above: ordered(above),
                below: ordered(below),
            },
        }
    }

    pub fn negated(self) -> Self {
        let factors = [Self::number(-Complex64::ONE), self];
        Self::product(factors.map(|factor| (FractionSide::Above, factor)).into())
    }

    pub fn power(base: Self, exponent: Self) -> Self {
        match (base.constant(), exponent.constant()) {
            (Some(base), Some(exponent)) => {
                Self::number(power_of_ten(base, exponent).unwrap_or_else(|| power(base, exponent)))
            }
            (_, Some(Complex64::ONE)) => base,
            _ => Self::Power(Box::new([base, exponent])),
        }
    }

    pub fn call(function: &'static Builtin, arguments: Vec<Self>) -> Self {
        let constant = arguments.iter().all(|argument| argument.constant().is_some());
        let call = Self::Call(function, arguments);
        if constant { Self::number(call.evaluate::<f64>(&[])) } else { call }
    }
}

/// 10⁻²¹ is the same number as 1e-21, which a general power can miss by its last digit.
fn power_of_ten(base: Complex64, exponent: Complex64) -> Option<Complex64> {
    let is_decimal = base == Complex64::from(10.0) && exponent.im == 0.0;
    let decimal = is_decimal.then(|| format!("1e{}", exponent.re))?;
    decimal.parse::<f64>().ok().map(Complex64::from)
}

/// Variables first, in their own order. Any fixed order will do for the rest.
fn ordered(mut nodes: Vec<Expression>) -> Vec<Expression> {
    if nodes.len() > 1 {
        nodes.sort_by_cached_key(|node| {
            (!matches!(node, Expression::Variable(_)), writer::text(node, &[]))
        });
    }
    nodes
}
