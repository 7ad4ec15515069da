//! The tree of an input's values. Each knows its place, so each typed accessor can point at it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_complex::Complex64;

use super::diagnostic::{Diagnostic, Span};
use super::in_memory::InMemory;
use super::limits::grouped;
use crate::numerics::formula::{Constant, Formula, abbreviated, same_name};

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub span: Span,
    pub kind: Kind,
    /// The name of the innermost field that holds it, for messages.
    pub(super) key: Option<Arc<Word>>,
    /// The fields that are allowed in it, but read elsewhere.
    pub(super) skipped: &'static [&'static str],
    /// The names that stand for numbers in its expressions.
    pub(super) scope: Option<Arc<Vec<Constant>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    /// A string, or an unquoted word such as `Koch`, `true` or `2*pi`.
    Text(String),
    /// `None`, unquoted.
    Nothing,
    /// `[a, b]`
    List(Arc<[Value]>),
    /// `(a, b)` or `Name(a, b)`
    Tuple(Option<Word>, Arc<[Value]>),
    /// `(key: a)` or `Name(key: a)`, perhaps with no fields.
    Record(Option<Word>, Arc<[(Word, Value)]>),
    InMemory(InMemory),
}

/// The name of a type or a field.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub span: Span,
    pub text: String,
    /// Whether it has been recognised as an enum's variant, and so need not be its struct's name.
    pub(super) is_variant: bool,
}

impl Word {
    pub fn new(text: &str, span: Span) -> Self {
        Self { span, text: text.to_owned(), is_variant: false }
    }
}

impl Value {
    /// Another value at this one's place.
    pub fn with_kind(&self, kind: Kind) -> Self {
        let (key, scope) = (self.key.clone(), self.scope.clone());
        Self { span: self.span, kind, key, skipped: self.skipped, scope }
    }

    pub fn constants(&self) -> &[Constant] {
        self.scope.as_deref().map_or(&[], Vec::as_slice)
    }

    /// What messages call it.
    pub fn field_name(&self) -> &str {
        self.key.as_ref().map_or("value", |key| &key.text)
    }

    pub fn error(&self, message: impl ToString) -> Diagnostic {
        self.span.error(message)
    }

    /// An error that says what `wanted` and what was found.
    pub fn mismatch(&self, wanted: &str) -> Diagnostic {
        let found = match &self.kind {
            Kind::Number(number) => format!("the number {number}"),
            Kind::Text(text) => format!("`{}`", abbreviated(text)),
            Kind::Nothing => "`None`".to_owned(),
            Kind::List(_) => "a list".to_owned(),
            Kind::Tuple(Some(name), _) | Kind::Record(Some(name), _) => {
                format!("`{}(…)`", abbreviated(&name.text))
            }
            Kind::Tuple(None, items) => format!("{} values in round brackets", items.len()),
            Kind::Record(None, _) => "fields in round brackets".to_owned(),
            Kind::InMemory(InMemory::Array(_)) => "an array".to_owned(),
            Kind::InMemory(InMemory::Function(_)) => "a function".to_owned(),
        };
        self.error(format!("expected {wanted}, but found {found}"))
    }

    /// The items of a list; any other value is a list of one.
    pub fn items(&self) -> &[Value] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values between round or square brackets.
    pub fn components(&self) -> Option<&[Value]> {
        match &self.kind {
            Kind::List(items) | Kind::Tuple(None, items) => Some(items),
            _ => None,
        }
    }

    /// Text as it stands; a number as it prints.
    pub fn text(&self) -> Result<String, Diagnostic> {
        match &self.kind {
            Kind::Text(text) => Ok(text.clone()),
            Kind::Number(number) => Ok(number.to_string()),
            _ => Err(self.mismatch("text in quotes")),
        }
    }

    pub(super) fn flag(&self) -> Result<bool, Diagnostic> {
        match &self.kind {
            Kind::Text(text) if same_name(text, "true") => Ok(true),
            Kind::Text(text) if same_name(text, "false") => Ok(false),
            _ => Err(self.mismatch("`true` or `false`")),
        }
    }

    /// A number, or an expression in which `variables` may appear.
    pub fn formula(&self, variables: &[&str]) -> Result<Formula, Diagnostic> {
        match &self.kind {
            Kind::Number(number) => Ok(Formula::from(Complex64::from(*number))),
            Kind::Text(text) => Formula::parse_with(text, variables, self.constants())
                .map_err(|error| self.error(error)),
            Kind::Tuple(None, items) if items.len() == 1 => items[0].formula(variables),
            Kind::Tuple(Some(_), _) => {
                Err(self.error("an expression with a function goes in quotes, as in \"sqrt(2)\""))
            }
            _ => Err(self.mismatch("a number")),
        }
    }

    /// A finite real number, perhaps written as an expression.
    pub fn real(&self) -> Result<f64, Diagnostic> {
        let what = self.field_name();
        let number = match self.kind {
            Kind::Number(number) => number.into(),
            _ => self.formula(&[])?.evaluate(&[]),
        };
        if !number.is_finite() {
            Err(self.error(format!("`{what}` is not finite")))
        } else if number.im != 0.0 {
            Err(self.error(format!("`{what}` must be real, but it is {number}")))
        } else {
            // Adding 0 turns −0 into 0, so that equal values have equal cache keys.
            Ok(number.re + 0.0)
        }
    }

    /// A whole number within `range`, whose end is called a limit.
    pub fn whole(&self, range: RangeInclusive<usize>) -> Result<usize, Diagnostic> {
        let number = self.real()?;
        let least = *range.start();
        let most = *range.end() as f64;
        let fault = if number.fract() != 0.0 {
            format!("must be a whole number, but it is {number}")
        } else if number < least as f64 {
            format!("must be at least {least}, but it is {number}")
        } else if number > most {
            format!("is {}, over the limit of {}", grouped(number), grouped(most))
        } else {
            return Ok(number as usize);
        };
        Err(self.error(format!("`{}` {fault}", self.field_name())))
    }

    /// Real numbers between round or square brackets.
    pub fn reals(&self) -> Result<Vec<f64>, Diagnostic> {
        let items = self.components().ok_or_else(|| self.mismatch("numbers in brackets"))?;
        items.iter().map(Self::real).collect()
    }

    /// The name of `Name`, `"name"` or `Name(…)`, with its place.
    pub fn name(&self) -> Option<(&str, Span)> {
        match &self.kind {
            Kind::Text(text) => Some((text, self.span)),
            Kind::Tuple(Some(name), _) | Kind::Record(Some(name), _) => {
                Some((&name.text, name.span))
            }
            _ => None,
        }
    }

    /// Whether this is `Name` or `Name(…)`, in any letter case.
    pub fn is(&self, name: &str) -> bool {
        self.name().is_some_and(|(written, _)| same_name(written, name))
    }
}
