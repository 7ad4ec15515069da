//! Recursive descent over an expression's tokens. `-x^2` is −(x²), and `2^3^2` is 2⁹.

use std::f64::consts::{E, PI, TAU};

use num_complex::Complex64;

use super::expression::Expression;
use super::function::{Builtin, FUNCTIONS};
use super::normal_form::FractionSide;
use super::token::{self, Token};
use super::{Constant, abbreviated, nearest};

/// The limit on nesting protects the stack, and that on tokens bounds the time of an evaluation.
pub struct FormulaLimits {
    pub nesting: usize,
    pub tokens: usize,
}

impl FormulaLimits {
    pub const TYPED: Self = Self { nesting: 64, tokens: 10_000 };
}

pub fn parse(
    text: &str,
    variables: &[&str],
    constants: &[Constant],
    limits: FormulaLimits,
) -> Parsed {
    let (token, rest) = token::next(text);
    if token == Token::End {
        return Err("the expression is empty".to_owned());
    }
    let mut parser =
        Parser { token, from: text, rest, variables, constants, limits, depth: 0, tokens: 0 };
    let whole = parser.sum().and_then(|node| match parser.token {
        Token::End => Ok(node),
        _ => Err(parser.unexpected_token()),
    });
    whole.map_err(|cause| format!("in `{}`: {cause}", abbreviated(text)))
}

struct Parser<'a> {
    token: Token<'a>,
    /// The text from the current token on.
    from: &'a str,
    /// The text after the current token.
    rest: &'a str,
    variables: &'a [&'a str],
    constants: &'a [Constant],
    limits: FormulaLimits,
    depth: usize,
    tokens: usize,
}

type Parsed = Result<Expression, String>;

impl Parser<'_> {
    fn advance(&mut self) -> Result<(), String> {
        self.tokens += 1;
        let limit = self.limits.tokens;
        if self.tokens > limit {
            return Err(format!("it is over the limit of {limit} numbers, names and signs"));
        }
        self.from = self.rest;
        (self.token, self.rest) = token::next(self.rest);
        Ok(())
    }

    fn take(&mut self, symbol: char) -> Result<bool, String> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == self.limits.nesting {
            return Err(format!("it is nested deeper than the nesting limit of {}", self.depth));
        }
        self.depth += 1;
        let node = part(self);
        self.depth -= 1;
        node
    }

    fn sum(&mut self) -> Parsed {
        let mut terms = vec![self.product()?];
        // The sign is left for the term to take.
        while matches!(self.token, Token::Symbol('+' | '-')) {
            terms.push(self.product()?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Expression::sum(terms) })
    }

    fn product(&mut self) -> Parsed {
        let mut factors = vec![(FractionSide::Above, self.signed()?)];
        while let Token::Symbol(symbol @ ('*' | '/')) = self.token {
            self.advance()?;
            let side = if symbol == '*' { FractionSide::Above } else { FractionSide::Below };
            factors.push((side, self.signed()?));
        }
        Ok(if factors.len() == 1 { factors.remove(0).1 } else { Expression::product(factors) })
    }

    fn signed(&mut self) -> Parsed {
        let mut negative = false;
        while let Token::Symbol(sign @ ('+' | '-')) = self.token {
            negative ^= sign == '-';
            self.advance()?;
        }
        let mut node = self.atom()?;
        if let Token::Superscript(exponent) = self.token {
            self.advance()?;
            node = Expression::power(node, Expression::number(exponent.into()));
        } else if self.take('^')? {
            node = Expression::power(node, self.nested(Self::signed)?);
        }
        Ok(if negative { node.negated() } else { node })
    }

    fn atom(&mut self) -> Parsed {
        let token = self.token;
        let from = self.from;
        self.advance()?;
        match token {
            Token::Number(value) => Ok(Expression::number(value)),
            Token::Name(name) => self.named(name),
            Token::Symbol('√') => {
                self.call("sqrt", |parser| Ok(vec![parser.nested(Self::atom)?]))
            }
            Token::Symbol('(') => {
                let inner = self.nested(Self::sum)?;
                self.close().map(|()| inner)
            }
            Token::End => Err("it ends where a number or a name should follow".to_owned()),
            _ => Err(format!("expected a number or a name at `{}`", abbreviated(from.trim()))),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.take(')')? { Ok(()) } else { Err(self.unexpected_token()) }
    }

    fn named(&mut self, written: &str) -> Parsed {
        let name = plain(written);
        if let Some(index) = self.variables.iter().position(|variable| plain(variable) == name) {
            return Ok(Expression::Variable(index));
        }
        if let Some((name, value)) = self.constants.iter().find(|(it, _)| plain(it) == name) {
            let value = value.ok_or_else(|| format!("`{name}` has no value here"))?;
            return Ok(Expression::number(value.into()));
        }
        match builtin_constant(&name) {
            Some(value) => Ok(Expression::number(value)),
            None => self.call(&written.to_lowercase(), Self::arguments),
        }
    }

    fn call(
        &mut self,
        name: &str,
        arguments: fn(&mut Self) -> Result<Vec<Expression>, String>,
    ) -> Parsed {
        let function = Builtin::named(&plain(name)).ok_or_else(|| self.unknown(name))?;
        let arguments = arguments(self)?;
        match function.arguments {
            count if count == arguments.len() => Ok(Expression::call(function, arguments)),
            1 => Err(format!("`{name}` takes one argument, in brackets: `{name}(2)`")),
            _ => Err(format!("`{name}` takes two arguments, in brackets: `{name}(1, 2)`")),
        }
    }

    fn arguments(&mut self) -> Result<Vec<Expression>, String> {
        let mut arguments = Vec::new();
        if self.take('(')? {
            while arguments.is_empty() || self.take(',')? {
                arguments.push(self.nested(Self::sum)?);
            }
            self.close()?;
        }
        Ok(arguments)
    }

    fn unknown(&self, name: &str) -> String {
        let functions: Vec<_> = FUNCTIONS.iter().map(|function| function.name).collect();
        let called = self.token == Token::Symbol('(');
        let constants = self.constants.iter().map(|(name, _)| *name);
        let names: Vec<_> = self.variables.iter().copied().chain(constants).collect();
        let known = if called { functions } else { [&names[..], &["pi"]].concat() };
        let cure = match nearest(name, &known) {
            _ if self.token == Token::Symbol('.') => "functions need no prefix".to_owned(),
            Some(name) => format!("did you mean `{name}`?"),
            None if called => format!("the functions are {}", known.join(", ")),
            None if names.is_empty() => "a number is needed here".to_owned(),
            None => format!("the variables here are {}", names.join(", ")),
        };
        let what = if called { "function" } else { "name" };
        format!("unknown {what} `{}`; {cure}", abbreviated(name))
    }

    /// Why the current token cannot follow a complete expression.
    fn unexpected_token(&self) -> String {
        let from = abbreviated(self.from.trim());
        match self.token {
            Token::End => "a bracket is not closed; add `)`".to_owned(),
            Token::Symbol(')') => "there is a `)` without its `(`".to_owned(),
            Token::Symbol(',') => "write a decimal point, not a comma; a complex number is \
                `0.3+0.1i`, and a list goes in square brackets, outside any quotes"
                .to_owned(),
            Token::Symbol('<' | '>') => {
                "there are no comparisons; `step(x)` is 1 where x > 0".to_owned()
            }
            Token::Number(_) | Token::Name(_) | Token::Symbol('(' | '√') => {
                format!(
                    "an operator is missing before `{from}`; products need `*`, and numbers have no units"
                )
            }
            _ => format!("expected an operator at `{from}`"),
        }
    }
}

/// A name without what its spellings may differ in.
fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', "").replace('₀', "0").replace('ρ', "rho")
}

fn builtin_constant(name: &str) -> Option<Complex64> {
    Some(match name {
        "pi" | "π" => PI.into(),
        "tau" => TAU.into(),
        "e" => E.into(),
        "i" | "j" | "im" => Complex64::I,
        "inf" | "infinity" => f64::INFINITY.into(),
        "nan" => f64::NAN.into(),
        _ => return None,
    })
}

/// Whether every expression knows a function or a constant of this name.
pub fn is_builtin(name: &str) -> bool {
    let name = plain(name);
    builtin_constant(&name).is_some() || Builtin::named(&name).is_some()
}
