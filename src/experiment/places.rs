//! Places for fields that were given one by one, so that a fault can be traced back to its field.

use crate::syntax::{Diagnostic, Refusal, Source, Span, Value, Word};

/// The places in a geometry's own file are moved on by this much, which no text reaches.
const IN_GEOMETRY_FILE: usize = usize::MAX / 2;

#[derive(Clone, Debug, Default)]
pub struct FieldPlaces {
    /// Each field's name, by the place at which all its values start.
    names: Vec<(usize, String)>,
    geometry_file: Option<Source>,
}

impl FieldPlaces {
    /// Puts a field at `start`, which is above 0. If its value is that of a `file`, faults in the
    /// value are shown there.
    pub fn place(
        &mut self,
        start: usize,
        (name, value): (&str, &Value),
        file: Option<Source>,
    ) -> (Word, Value) {
        let key = Word::new(name, Span { start, end: start });
        let is_in_file = file.is_some();
        // The length is kept, since it tells a bare name from text in quotes.
        let value = value.in_field(&key, &|span| {
            let start = if is_in_file { IN_GEOMETRY_FILE + span.start } else { start };
            Span { start, end: start + (span.end - span.start) }
        });
        self.names.push((start, name.to_owned()));
        self.geometry_file = file.or(self.geometry_file.take());
        (key, value)
    }

    pub fn refuse(&self, diagnostic: Diagnostic) -> Refusal {
        let Span { start, end } = diagnostic.span;
        if let Some(file) = self.geometry_file.as_ref().filter(|_| start >= IN_GEOMETRY_FILE) {
            let span = Span { start: start - IN_GEOMETRY_FILE, end: end - IN_GEOMETRY_FILE };
            return file.refuse(Diagnostic { span, ..diagnostic });
        }
        let field = self.names.iter().find(|(place, _)| *place == start);
        Refusal { field: field.map(|(_, name)| name.clone()), ..diagnostic.into() }
    }
}
