//! Expressions such as `1.5*exp(-160*(x^2 + y^2))`: parsing, evaluation, and bounds on their values.

mod complex;
mod enclosure;
mod expression;
mod function;
mod interval;
mod normal_form;
mod parser;
mod spelling;
#[cfg(test)]
mod tests;
mod token;
mod writer;

use std::fmt;
use std::sync::Arc;

use nalgebra::Vector3;
use num_complex::Complex64;
use serde::{Serialize, Serializer};

pub use complex::abs as modulus;
pub use enclosure::Enclosure;
use expression::Expression;
use interval::Interval;
use parser::FormulaLimits;
pub use parser::is_builtin;
pub use spelling::{abbreviated, is_blank, is_minus, nearest, same_name};
pub use token::{Token, has_operator, names_in, tokens};
pub use writer::{complex_text, real_text};

/// The variables of a function of position.
pub const COORDINATES: [&str; 3] = ["x", "y", "z"];

/// A name that stands for a number. It is refused where it has none.
pub type Constant = (&'static str, Option<f64>);

/// A parsed complex-valued expression. Spellings of one expression compare, print and serialise
/// alike: constants are folded, and the terms of sums and products are put in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(Arc<ParsedFormula>);

/// A cache key holds its text, which is readable and outlives any change to the tree.
#[derive(Debug, PartialEq, Serialize)]
struct ParsedFormula {
    #[serde(skip)]
    root: Expression,
    text: String,
    /// Empty for a constant.
    variables: Vec<String>,
}

impl Formula {
    /// Parses `text`, in which `variables` may appear.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, String> {
        Self::parse_with(text, variables, &[])
    }

    /// Likewise with `constants`, which are folded in as if their numbers had been typed.
    pub fn parse_with(
        text: &str,
        variables: &[&str],
        constants: &[Constant],
    ) -> Result<Self, String> {
        Ok(Self::new(parser::parse(text, variables, constants, FormulaLimits::TYPED)?, variables))
    }

    fn new(root: Expression, variables: &[&str]) -> Self {
        let variables = if matches!(root, Expression::Number(_)) { &[] } else { variables };
        let text = writer::text(&root, variables);
        let variables = variables.iter().map(|name| (*name).to_owned()).collect();
        Self(Arc::new(ParsedFormula { root, text, variables }))
    }

    /// The value when the variables take `values`, in the order given to [`Formula::parse`].
    /// A variable without a value is 0.
    pub fn evaluate(&self, values: &[f64]) -> Complex64 {
        self.0.root.evaluate(values)
    }

    pub fn evaluate_complex(&self, values: &[Complex64]) -> Complex64 {
        self.0.root.evaluate(values)
    }

    /// Whether it is complex by its form, given which of its variables are.
    pub fn is_complex(&self, variables: &[bool]) -> bool {
        self.0.root.is_complex(variables)
    }

    /// Bounds on the formula over the box in which each variable is within `reach` of `centre`.
    pub fn enclose(&self, centre: &Vector3<f64>, reach: &Vector3<f64>) -> Enclosure {
        let range = |axis: usize| Interval::around(centre[axis], reach[axis]);
        Enclosure::of(&self.0.root, &[0, 1, 2].map(range))
    }

    /// The formulas at whose zeros it jumps or has a kink, such as the argument of a `step`. One that
    /// is part of another comes first.
    pub fn switches(&self) -> Vec<Self> {
        let mut switches = Vec::new();
        self.0.root.add_switches(&mut switches);
        let variables: Vec<_> = self.0.variables.iter().map(String::as_str).collect();
        switches.into_iter().map(|root| Self::new(root, &variables)).collect()
    }

    /// The value, if no variable appears.
    pub fn constant(&self) -> Option<Complex64> {
        self.0.root.constant()
    }

    pub fn uses(&self, variable: &str) -> bool {
        let index = self.0.variables.iter().position(|name| name == variable);
        index.is_some_and(|index| self.0.root.uses(index))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.text)
    }
}

impl From<Complex64> for Formula {
    fn from(value: Complex64) -> Self {
        Self::new(Expression::number(value), &[])
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}
