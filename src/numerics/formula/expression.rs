//! The tree of an expression, in a normal form, and its evaluation.

use num_complex::Complex64;

use super::complex;
use super::function::Function;

/// A whole power below this is taken by multiplying, which keeps i² exactly real.
const MOST_FACTORS: f64 = 1e3;

/// Sums and products are flat lists, so the tree is only as deep as the brackets in its text.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(Complex64),
    Variable(usize),
    Sum { constant: Complex64, terms: Vec<Expression> },
    Product { coefficient: Complex64, above: Vec<Expression>, below: Vec<Expression> },
    Power(Box<[Expression; 2]>),
    Call(&'static Function, Vec<Expression>),
}

/// Whether a factor multiplies or divides.
#[derive(Clone, Copy, PartialEq)]
pub enum FractionSide {
    Above,
    Below,
}

impl Expression {
    pub fn number(value: Complex64) -> Self {
        Self::Number(plain(value))
    }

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
            _ => Self::Sum { constant: plain(constant), terms: ordered(terms) },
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
                coefficient: plain(coefficient),
                above: ordered(above),
                below: ordered(below),
            },
        }
    }

    pub fn negated(self) -> Self {
        Self::product(vec![
            (FractionSide::Above, Self::number(-Complex64::ONE)),
            (FractionSide::Above, self),
        ])
    }

    pub fn power(base: Self, exponent: Self) -> Self {
        match (base.constant(), exponent.constant()) {
            (Some(base), Some(exponent)) => Self::number(power(base, exponent)),
            (_, Some(Complex64::ONE)) => base,
            _ => Self::Power(Box::new([base, exponent])),
        }
    }

    pub fn call(function: &'static Function, arguments: Vec<Self>) -> Self {
        let constant = arguments.iter().all(|argument| argument.constant().is_some());
        let call = Self::Call(function, arguments);
        if constant { Self::number(call.evaluate(&[])) } else { call }
    }

    pub fn constant(&self) -> Option<Complex64> {
        match self {
            Self::Number(value) => Some(*value),
            _ => None,
        }
    }

    pub fn uses(&self, variable: usize) -> bool {
        let any = |nodes: &[Self]| nodes.iter().any(|node| node.uses(variable));
        match self {
            Self::Number(_) => false,
            Self::Variable(index) => *index == variable,
            Self::Sum { terms: nodes, .. } | Self::Call(_, nodes) => any(nodes),
            Self::Product { above, below, .. } => any(above) || any(below),
            Self::Power(pair) => any(pair.as_slice()),
        }
    }

    /// Most nodes are leaves, and cost no call.
    #[inline]
    pub fn evaluate(&self, values: &[f64]) -> Complex64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => values.get(*index).copied().unwrap_or(0.0).into(),
            _ => self.evaluate_branch(values),
        }
    }

    fn evaluate_branch(&self, values: &[f64]) -> Complex64 {
        let value = |node: &Self| node.evaluate(values);
        match self {
            Self::Number(_) | Self::Variable(_) => value(self),
            Self::Sum { constant, terms } => terms.iter().map(value).fold(*constant, |a, b| a + b),
            Self::Product { coefficient, above, below } => below
                .iter()
                .map(value)
                .fold(above.iter().map(value).fold(*coefficient, multiply), divide),
            Self::Power(pair) => power(value(&pair[0]), value(&pair[1])),
            Self::Call(function, arguments) => {
                let argument = |index: usize| arguments.get(index).map_or(Complex64::ZERO, value);
                function.apply(argument(0), argument(1))
            }
        }
    }
}

/// One spelling for each value: no −0, and no infinity off the real line.
fn plain(value: Complex64) -> Complex64 {
    if value.is_nan() || (value.im != 0.0 && !value.is_finite()) {
        f64::NAN.into()
    } else {
        value + Complex64::ZERO
    }
}

/// Variables first, in their own order. Any fixed order will do for the rest.
fn ordered(mut nodes: Vec<Expression>) -> Vec<Expression> {
    if nodes.len() > 1 {
        nodes.sort_by_cached_key(|node| {
            (!matches!(node, Expression::Variable(_)), super::writer::text(node, &[]))
        });
    }
    nodes
}

// Real operands stay real: complex arithmetic would round differently, and make 0 · ∞ of ∞.

fn multiply(a: Complex64, b: Complex64) -> Complex64 {
    if a.im == 0.0 && b.im == 0.0 { (a.re * b.re).into() } else { a * b }
}

fn divide(a: Complex64, b: Complex64) -> Complex64 {
    match (a.im == 0.0, b.im == 0.0) {
        (true, true) => (a.re / b.re).into(),
        (false, true) => a / b.re,
        _ => a / b,
    }
}

fn power(base: Complex64, exponent: Complex64) -> Complex64 {
    let whole = || exponent.im == 0.0 && exponent.re.fract() == 0.0;
    if exponent == Complex64::from(2.0) {
        multiply(base, base)
    } else if base.im == 0.0 && exponent.im == 0.0 && (base.re >= 0.0 || whole()) {
        libm::pow(base.re, exponent.re).into()
    } else if whole() && exponent.re.abs() < MOST_FACTORS {
        base.powi(exponent.re as i32)
    } else {
        complex::pow(base + Complex64::ZERO, exponent)
    }
}
