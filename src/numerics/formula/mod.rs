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

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

pub use enclosure::Enclosure;
use expression::Expression;
use interval::Interval;
use parser::FormulaLimits;
pub use spelling::{abbreviated, is_blank, is_minus, nearest, same_name};
pub use writer::{complex_text, real_text};

/// The variables of a function of position.
pub const COORDINATES: [&str; 3] = ["x", "y", "z"];

/// A parsed complex-valued expression. Spellings of one expression compare, print and serialise
/// alike: constants are folded, and the terms of sums and products are put in order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredFormula", try_from = "StoredFormula")]
pub struct Formula(Arc<ParsedFormula>);

#[derive(Debug, PartialEq)]
struct ParsedFormula {
    root: Expression,
    stored: StoredFormula,
}

/// The stored form is text, so that it is readable and outlives any change to the tree.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredFormula {
    text: String,
    /// Empty for a constant.
    variables: Vec<String>,
}

/// Why a text is not an expression.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct FormulaError {
    pub message: String,
}

impl Formula {
    /// Parses `text`, in which `variables` may appear.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, FormulaError> {
        Ok(Self::new(parser::parse(text, variables, FormulaLimits::TYPED)?, variables))
    }

    fn new(root: Expression, variables: &[&str]) -> Self {
        let variables = if matches!(root, Expression::Number(_)) { &[] } else { variables };
        let stored = StoredFormula {
            text: writer::text(&root, variables),
            variables: variables.iter().map(|name| (*name).to_owned()).collect(),
        };
        Self(Arc::new(ParsedFormula { root, stored }))
    }

    /// The value when the variables take `values`, in the order given to [`Formula::parse`].
    /// A variable without a value is 0.
    pub fn evaluate(&self, values: &[f64]) -> Complex64 {
        self.0.root.evaluate(values)
    }

    /// Bounds on the formula over the box in which each variable is within `reach` of `centre`.
    pub fn enclose(&self, centre: &[f64], reach: &[f64]) -> Enclosure {
        let range = |axis: usize| match (centre.get(axis), reach.get(axis)) {
            (Some(&centre), Some(&reach)) => Interval::around(centre, reach),
            _ => Interval::ZERO,
        };
        Enclosure::of(&self.0.root, &[0, 1, 2].map(range))
    }

    /// The formulas at whose zeros it jumps or has a kink, such as the argument of a `step`. One that
    /// is part of another comes first.
    pub fn switches(&self) -> Vec<Self> {
        let mut switches = Vec::new();
        self.0.root.add_switches(&mut switches);
        let variables: Vec<_> = self.0.stored.variables.iter().map(String::as_str).collect();
        switches.into_iter().map(|root| Self::new(root, &variables)).collect()
    }

    /// The value, if no variable appears.
    pub fn constant(&self) -> Option<Complex64> {
        self.0.root.constant()
    }

    pub fn uses(&self, variable: &str) -> bool {
        let index = self.0.stored.variables.iter().position(|name| name == variable);
        index.is_some_and(|index| self.0.root.uses(index))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.stored.text)
    }
}

impl From<Complex64> for Formula {
    fn from(value: Complex64) -> Self {
        Self::new(Expression::number(value), &[])
    }
}

impl From<Formula> for StoredFormula {
    fn from(formula: Formula) -> Self {
        formula.0.stored.clone()
    }
}

impl TryFrom<StoredFormula> for Formula {
    type Error = FormulaError;

    fn try_from(stored: StoredFormula) -> Result<Self, FormulaError> {
        let variables: Vec<_> = stored.variables.iter().map(String::as_str).collect();
        Ok(Self::new(parser::parse(&stored.text, &variables, FormulaLimits::STORED)?, &variables))
    }
}
