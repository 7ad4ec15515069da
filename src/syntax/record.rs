//! Values with names and fields: `Name`, `(key: a)` and `Name(key: a)`.

use super::diagnostic::{Diagnostic, Span};
use super::name::{choose, listed};
use super::value::{Kind, Value, Word};
use crate::numerics::formula::same_name;

impl Value {
    /// Its fields as written, if it is a record.
    fn written_fields(&self) -> Option<&[(Word, Value)]> {
        match &self.kind {
            Kind::Record(_, fields) => Some(fields),
            // RON writes a variant that holds a struct with two pairs of brackets.
            Kind::Tuple(Some(_), items) => match &items[..] {
                [Self { kind: Kind::Record(_, fields), .. }] => Some(fields),
                _ => None,
            },
            _ => None,
        }
    }

    /// One of its fields, unless that is left out or written as `None`.
    pub fn field(&self, name: &str) -> Option<&Self> {
        let (_, value) =
            self.written_fields()?.iter().find(|(key, _)| same_name(&key.text, name))?;
        Some(value).filter(|value| value.kind != Kind::Nothing)
    }

    /// Whether a field is written at all, even as `None`.
    pub fn mentions(&self, name: &str) -> bool {
        self.written_fields().unwrap_or_default().iter().any(|(key, _)| same_name(&key.text, name))
    }

    /// This record, with another value for one of its fields.
    pub fn with_field(&self, name: &str, value: &Self) -> Self {
        let fields = self.written_fields().unwrap_or_default().iter().map(|(key, old)| {
            (key.clone(), if same_name(&key.text, name) { value } else { old }.clone())
        });
        let record = self.name().map(|(text, span)| Word::new(text, span));
        self.with_kind(Kind::Record(record, fields.collect()))
    }

    /// This record or bare name, with one more field.
    pub fn with_new_field(&self, name: &str, value: Self) -> Self {
        let mut fields = self.written_fields().unwrap_or_default().to_vec();
        fields.push((Word::new(name, self.head()), value));
        let record = self.name().map(|(text, span)| Word::new(text, span));
        self.with_kind(Kind::Record(record, fields.into()))
    }

    /// This record, under another name.
    pub fn renamed(&self, name: &str) -> Self {
        let fields = self.written_fields().unwrap_or_default();
        self.with_kind(Kind::Record(Some(Word::new(name, self.head())), fields.into()))
    }

    /// The place of its name, or else of its opening bracket.
    pub fn head(&self) -> Span {
        let opening = Span { start: self.span.start, end: self.span.start + 1 };
        self.name().map_or(opening, |(_, span)| span)
    }

    /// Which of `names` this has.
    pub(super) fn variant(
        &self,
        what: &str,
        names: &[&'static str],
    ) -> Result<&'static str, Diagnostic> {
        let wanted = || self.mismatch(&format!("one of {}", listed(names)));
        let (written, span) = self.name().ok_or_else(wanted)?;
        choose(what, written, names).map_err(|message| span.error(message))
    }

    /// What messages call it, when it is read as the struct `name`.
    pub(super) fn record_name<'a>(&'a self, name: &'a str) -> &'a str {
        match &self.kind {
            Kind::Record(Some(word), _) | Kind::Tuple(Some(word), _) if word.is_variant => {
                &word.text
            }
            _ => name,
        }
    }

    /// The fields of `Name(…)`, `(…)` or a bare `Name`, under their proper names. It refuses
    /// another name, an unknown field and a repeated one.
    pub fn checked_fields(
        &self,
        name: &str,
        known: &[&'static str],
    ) -> Result<Vec<(&'static str, &Self)>, Diagnostic> {
        let name = self.record_name(name);
        let known = [known, self.skipped].concat();
        let wanted = || match known[..] {
            [] => format!("`{name}`"),
            [first, ..] => format!("`{name}({first}: …)`"),
        };
        let written = match (self.written_fields(), &self.kind) {
            _ if self.name().is_some() && !self.is(name) => return Err(self.mismatch(&wanted())),
            (Some(fields), _) => fields,
            (None, Kind::Text(_)) => &[],
            (None, Kind::Tuple(..)) if !known.is_empty() => {
                return Err(self.error(format!("the values need their names, as in {}", wanted())));
            }
            (None, _) => return Err(self.mismatch(&wanted())),
        };
        let mut fields: Vec<(&str, &Self)> = Vec::new();
        for (key, value) in written {
            if known.is_empty() {
                return Err(key.span.error(format!("`{name}` has no fields")));
            }
            let field =
                choose("field", &key.text, &known).map_err(|cause| key.span.error(cause))?;
            if fields.iter().any(|(earlier, _)| *earlier == field) {
                return Err(key.span.error(format!(
                    "`{field}` is given twice; keep one, or sweep with a list: `{field}: [a, b]`"
                )));
            }
            fields.push((field, value));
        }
        Ok(fields)
    }
}
