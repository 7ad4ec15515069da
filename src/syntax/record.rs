//! Values with names and fields: `Name`, `(key: a)` and `Name(key: a)`.

use super::name::{choose, listed};
use super::source::{Diagnostic, Span};
use super::value::{Kind, Value, Word};
use crate::numerics::formula::same_name;

/// The fields of a record, each known and given once.
#[derive(Clone, Debug)]
pub struct Record<'a> {
    /// The record's name, or else its opening bracket.
    pub span: Span,
    pub(super) name: &'a str,
    fields: Vec<(&'static str, Span, &'a Value)>,
}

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
            Kind::Number(_)
            | Kind::Text(_)
            | Kind::Nothing
            | Kind::List(_)
            | Kind::Tuple(None, _) => None,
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
        let own_name = self.name().map(|(text, span)| Word::new(text, span));
        self.with_kind(Kind::Record(own_name, fields.collect()))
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

    /// What a table gives for this value's name. Messages call the names `what`.
    pub fn look_up<T: Copy>(
        &self,
        what: &str,
        table: &[(&'static str, T)],
    ) -> Result<T, Diagnostic> {
        let names: Vec<_> = table.iter().map(|(name, _)| *name).collect();
        let name = self.variant(what, &names)?;
        let entry = table.iter().find(|(known, _)| *known == name);
        entry.map(|(_, meaning)| *meaning).ok_or_else(|| self.mismatch(what))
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
        let name = match &self.kind {
            Kind::Record(Some(word), _) | Kind::Tuple(Some(word), _) if word.is_variant => {
                &word.text
            }
            _ => name,
        };
        let known = &[known, self.skipped].concat()[..];
        let wanted = match known {
            [] => format!("`{name}`"),
            [first, ..] => format!("`{name}({first}: …)`"),
        };
        let opening = Span { start: self.span.start, end: self.span.start + 1 };
        let (written, span) = self.name().unwrap_or((name, opening));
        let given = match &self.kind {
            _ if !same_name(written, name) => return Err(self.mismatch(&wanted)),
            Kind::Record(_, fields) => &fields[..],
            Kind::Text(_) => &[],
            // RON writes a variant that holds a struct with two pairs of brackets.
            Kind::Tuple(Some(_), items)
                if let [Value { kind: Kind::Record(_, fields), .. }] = &items[..] =>
            {
                &fields[..]
            }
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

    /// The fields that have a value, in the order written.
    pub fn given(&self) -> impl Iterator<Item = (&'static str, &'a Value)> {
        let fields = self.fields.iter().map(|(name, _, value)| (*name, *value));
        fields.filter(|(_, value)| value.kind != Kind::Nothing)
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
