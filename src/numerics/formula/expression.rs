//! The tree of an expression, and its evaluation.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::complex;
use super::function::Builtin;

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
    Call(&'static Builtin, Vec<Expression>),
}

impl Expression {
    pub fn number(value: Complex64) -> Self {
        Self::Number(canonical(value))
    }

    pub fn constant(&self) -> Option<Complex64> {
        match self {
            Self::Number(value) => Some(*value),
            _ => None,
        }
    }

    fn operands(&self) -> impl Iterator<Item = &Self> {
        let lists: [&[Self]; 2] = match self {
            Self::Number(_) | Self::Variable(_) => [&[], &[]],
            Self::Sum { terms: nodes, .. } | Self::Call(_, nodes) => [nodes, &[]],
            Self::Product { above, below, .. } => [above, below],
            Self::Power(pair) => [pair.as_slice(), &[]],
        };
        lists.into_iter().flatten()
    }

    pub fn uses(&self, variable: usize) -> bool {
        *self == Self::Variable(variable) || self.operands().any(|operand| operand.uses(variable))
    }

    /// Whether a complex number or variable enters it, other than through a real-valued function.
    pub fn is_complex(&self, variables: &[bool]) -> bool {
        match self {
            Self::Number(value)
            | Self::Sum { constant: value, .. }
            | Self::Product { coefficient: value, .. }
                if value.im != 0.0 =>
            {
                true
            }
            Self::Variable(index) => variables[*index],
            Self::Call(function, _) if ["abs", "arg", "real", "imag"].contains(&function.name) => {
                false
            }
            _ => self.operands().any(|operand| operand.is_complex(variables)),
        }
    }

    /// Adds the expressions at whose zeros this one jumps or has a kink, the innermost first.
    pub fn add_switches(&self, switches: &mut Vec<Self>) {
        self.operands().for_each(|operand| operand.add_switches(switches));
        let Self::Call(function, arguments) = self else { return };
        let times = |factor: f64, node: &Self| Self::Product {
            coefficient: factor.into(),
            above: vec![node.clone()],
            below: Vec::new(),
        };
        let switch = match (function.name, arguments.as_slice()) {
            ("step" | "sign" | "abs", [argument]) => Some(argument.clone()),
            ("min" | "max", [a, b]) => Some(Self::Sum {
                constant: Complex64::ZERO,
                terms: vec![a.clone(), times(-1.0, b)],
            }),
            ("floor" | "ceil", [argument]) => {
                Builtin::named("sin").map(|sin| Self::Call(sin, vec![times(PI, argument)]))
            }
            _ => None,
        };
        switches.extend(switch.filter(|switch| !switches.contains(switch)));
    }

    /// Leaves are handled inline, since most nodes are leaves.
    #[inline]
    pub fn evaluate<T: Copy + Into<Complex64>>(&self, values: &[T]) -> Complex64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => values.get(*index).map_or(Complex64::ZERO, |&it| it.into()),
            _ => self.evaluate_branch(values),
        }
    }

    fn evaluate_branch<T: Copy + Into<Complex64>>(&self, values: &[T]) -> Complex64 {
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

/// One bit pattern for each value: −0 becomes 0, and an infinity off the real line becomes NaN.
pub fn canonical(value: Complex64) -> Complex64 {
    if value.is_nan() || (value.im != 0.0 && !value.is_finite()) {
        f64::NAN.into()
    } else {
        value + Complex64::ZERO
    }
}

// Real operands stay real: complex arithmetic would round differently, and make 0 · ∞ of ∞.

pub fn multiply(a: Complex64, b: Complex64) -> Complex64 {
    if a.im == 0.0 && b.im == 0.0 { (a.re * b.re).into() } else { a * b }
}

pub fn divide(a: Complex64, b: Complex64) -> Complex64 {
    match (a.im == 0.0, b.im == 0.0) {
        (true, true) => (a.re / b.re).into(),
        (false, true) => a / b.re,
        _ => a / b,
    }
}

pub fn power(base: Complex64, exponent: Complex64) -> Complex64 {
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
