//! The tree of an input's values. Each knows its place, so each typed accessor can point at it.

use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::limits::grouped;
use super::{Diagnostic, Span};
use crate::numerics::formula::{Formula, abbreviated, nearest};

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    /// A string, or an unquoted word such as `Koch`, `true` or `2*pi`.
    Text(String),
    /// `None`, unquoted.
    Nothing,
    /// `[a, b]`
    List(Vec<Value>),
    /// `(a, b)` or `Name(a, b)`
    Tuple(Option<Word>, Vec<Value>),
    /// `(key: a)` or `Name(key: a)`, perhaps with no fields.
    Record(Option<Word>, Vec<(Word, Value)>),
}

/// The name of a type or a field.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub span: Span,
    pub text: String,
}

/// The fields of a record, each known and given once.
#[derive(Clone, Debug)]
pub struct Record<'a> {
    /// The record's name, or else its opening bracket.
    pub span: Span,
    name: &'static str,
    fields: Vec<(&'static str, Span, &'a Value)>,
}

impl Value {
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

    pub fn flag(&self) -> Result<bool, Diagnostic> {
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
            Kind::Text(text) => Formula::parse(text, variables).map_err(|error| self.error(error)),
            Kind::Tuple(None, items) if items.len() == 1 => items[0].formula(variables),
            Kind::Tuple(Some(_), _) => {
                Err(self.error("an expression with a function goes in quotes, as in \"sqrt(2)\""))
            }
            _ => Err(self.mismatch("a number")),
        }
    }

    /// A finite real number, perhaps written as an expression. Messages call it `what`.
    pub fn real(&self, what: &str) -> Result<f64, Diagnostic> {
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

    pub fn positive(&self, what: &str) -> Result<f64, Diagnostic> {
        match self.real(what)? {
            number if number > 0.0 => Ok(number),
            number => Err(self.error(format!("`{what}` must be positive, but it is {number}"))),
        }
    }

    /// A whole number within `range`, whose end is called a limit.
    pub fn whole(&self, what: &str, range: RangeInclusive<usize>) -> Result<usize, Diagnostic> {
        let number = self.real(what)?;
        let (least, most) = (*range.start(), *range.end() as f64);
        let fault = if number.fract() != 0.0 {
            format!("must be a whole number, but it is {number}")
        } else if number < least as f64 {
            format!("must be at least {least}, but it is {number}")
        } else if number > most {
            format!("is {}, over the limit of {}", grouped(number), grouped(most))
        } else {
            return Ok(number as usize);
        };
        Err(self.error(format!("`{what}` {fault}")))
    }

    /// Real numbers between round or square brackets.
    pub fn reals(&self, what: &str) -> Result<Vec<f64>, Diagnostic> {
        let items = self.components().ok_or_else(|| self.mismatch("numbers in brackets"))?;
        items.iter().map(|item| item.real(what)).collect()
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

    /// Which of `names` this has. Follow it with [`Value::record`] to read or forbid fields.
    pub fn variant(&self, what: &str, names: &[&'static str]) -> Result<&'static str, Diagnostic> {
        let wanted = || self.mismatch(&format!("one of {}", listed(names)));
        let (written, span) = self.name().ok_or_else(wanted)?;
        choose(what, written, names).map_err(|message| span.error(message))
    }

    /// One of several names that have no fields, and what it stands for.
    pub fn keyword<T: Copy>(
        &self,
        what: &str,
        meanings: &[(&'static str, T)],
    ) -> Result<T, Diagnostic> {
        let names: Vec<_> = meanings.iter().map(|(name, _)| *name).collect();
        let name = self.variant(what, &names)?;
        self.record(name, &[])?;
        let meaning = meanings.iter().find(|(known, _)| *known == name);
        meaning.map(|(_, meaning)| *meaning).ok_or_else(|| self.mismatch(what))
    }

    /// The fields of `Name(…)`, `(…)` or a bare `Name`. Unknown and repeated fields are errors.
    pub fn record(
        &self,
        name: &'static str,
        known: &[&'static str],
    ) -> Result<Record<'_>, Diagnostic> {
        let wanted = match known {
            [] => format!("`{name}`"),
            [first, ..] => format!("`{name}({first}: …)`"),
        };
        let opening = Span { start: self.span.start, end: self.span.start + 1 };
        let (written, span) = self.name().unwrap_or((name, opening));
        let given = match &self.kind {
            _ if !same_name(written, name) => return Err(self.mismatch(&wanted)),
            Kind::Record(_, fields) => fields.as_slice(),
            Kind::Text(_) => &[],
            Kind::Tuple(..) if !known.is_empty() => {
                return Err(self.error(format!("the values need their names, as in {wanted}")));
            }
            _ => return Err(self.mismatch(&wanted)),
        };
        let mut record = Record { span, name, fields: Vec::new() };
        for (key, value) in given {
            if known.is_empty() {
                return Err(key.span.error(format!("`{name}` has no fields")));
            }
            let field = choose("field", &key.text, known).map_err(|cause| key.span.error(cause))?;
            if record.mentions(field) {
                return Err(key.span.error(format!(
                    "`{field}` is given twice; keep one, or sweep with a list: `{field}: [a, b]`"
                )));
            }
            record.fields.push((field, key.span, value));
        }
        Ok(record)
    }
}

impl<'a> Record<'a> {
    /// A field's value; `None` if it is left out or written as `None`.
    pub fn get(&self, field: &str) -> Option<&'a Value> {
        let (_, _, value) = self.fields.iter().find(|(name, ..)| *name == field)?;
        Some(*value).filter(|value| value.kind != Kind::Nothing)
    }

    /// Whether a field is written at all, even as `None`.
    pub fn mentions(&self, field: &str) -> bool {
        self.fields.iter().any(|(name, ..)| *name == field)
    }

    /// The fields written as `None`.
    pub fn cleared(&self) -> Vec<&'static str> {
        let cleared = self.fields.iter().filter(|(_, _, value)| value.kind == Kind::Nothing);
        cleared.map(|(name, ..)| *name).collect()
    }

    pub fn require(&self, field: &str) -> Result<&'a Value, Diagnostic> {
        let missing = || self.span.error(format!("`{}` needs the field `{field}`", self.name));
        self.get(field).ok_or_else(missing)
    }

    /// Reads a field that may be left out.
    pub fn optional<T>(
        &self,
        field: &str,
        read: impl FnOnce(&'a Value) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, Diagnostic> {
        self.get(field).map(read).transpose()
    }

    /// The one of several alternatives that is given, if any is.
    pub fn at_most_one(
        &self,
        alternatives: &[&str],
    ) -> Result<Option<(&'static str, &'a Value)>, Diagnostic> {
        let mut given = self
            .fields
            .iter()
            .filter(|(name, _, value)| alternatives.contains(name) && value.kind != Kind::Nothing);
        match (given.next(), given.next()) {
            (Some((first, ..)), Some((second, span, _))) => {
                Err(span.error(format!("give only one of `{first}` and `{second}`")))
            }
            (first, _) => Ok(first.map(|(name, _, value)| (*name, *value))),
        }
    }

    pub fn exactly_one(
        &self,
        alternatives: &[&str],
    ) -> Result<(&'static str, &'a Value), Diagnostic> {
        self.at_most_one(alternatives)?.ok_or_else(|| {
            self.span.error(format!("`{}` needs one of {}", self.name, listed(alternatives)))
        })
    }
}

/// Names are the same whatever their letter case, underscores, hyphens and spaces.
pub fn same_name(first: &str, second: &str) -> bool {
    letters(first).eq(letters(second))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    let separator = |c: char| c.is_whitespace() || matches!(c, '_' | '-');
    let plain = |c: char| if c == '²' { '2' } else { c.to_ascii_lowercase() };
    name.chars().filter(move |c| !separator(*c)).map(plain)
}

/// The one of `names` that is `written`, or a message that suggests the nearest.
pub fn choose<'a>(what: &str, written: &str, names: &[&'a str]) -> Result<&'a str, String> {
    let written = if written == "center" { "centre" } else { written };
    let exact = names.iter().find(|name| **name == written);
    if let Some(name) = exact.or_else(|| names.iter().find(|name| same_name(written, name))) {
        return Ok(name);
    }
    let cure = match nearest(written, names) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are {}", listed(names)),
    };
    Err(format!("unknown {what} `{}`; {cure}", abbreviated(written)))
}

/// Names for a message: "`a`, `b` and `c`".
pub fn listed(names: &[&str]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("`{}`", abbreviated(name))).collect();
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}
