//! From RON text to a tree of [`Value`]s.
//!
//! The `ron` crate's own tree keeps neither places nor type names, so brackets are read here, by
//! recursive descent. Most of this file explains slips: a missing comma, or a bracket left open.

use std::sync::Arc;

use super::diagnostic::{Diagnostic, Span};
use super::limits::{MAX_BYTES, MAX_NESTING};
use super::scanner::{Scanner, closing_quotes, is_identifier, number};
use super::value::{Kind, Value, Word};
use crate::numerics::formula::{abbreviated, is_minus};

/// The text of a file.
pub fn parse(text: &str) -> Result<Value, Diagnostic> {
    if text.len() > MAX_BYTES {
        return Err(Span::default().error("the text is over the limit of 1 MB"));
    }
    parse_typed(text)
}

/// Values that a program or a command line gives. They may hold arrays too long for any file.
pub fn parse_typed(text: &str) -> Result<Value, Diagnostic> {
    let mut parser = RonParser {
        scanner: Scanner { text, at: 0, indent: 0 },
        depth: 0,
        outdented: None,
        key: None,
    };
    parser.scanner.skip_attributes()?;
    if parser.scanner.rest().is_empty() {
        return Err(Span::default().error(
            "the file is empty; the least that it needs is \
             `Experiment(studies: [Study(geometry: Koch, k: 10, m: 1, level: 6)])`",
        ));
    }
    let value = parser.value()?;
    parser.scanner.skip_blanks()?;
    if parser.scanner.take([',', ';']) {
        parser.scanner.skip_blanks()?;
    }
    match parser.scanner.peek() {
        None => Ok(value),
        Some(':' | '=') if matches!(value.kind, Kind::Text(_)) => Err(value.error(
            "this looks like YAML or TOML, not RON; fields go in round brackets, with commas \
             between them: `Experiment(title: \"…\", studies: […])`",
        )),
        Some(_) => Err(parser.scanner.here().error(
            "there is more after the last closing bracket; is there one bracket too many above?",
        )),
    }
}

struct RonParser<'a> {
    scanner: Scanner<'a>,
    depth: usize,
    /// The first bracket whose contents ran on to a line that was not indented further. If the
    /// brackets turn out not to match, this is the one that was left open.
    outdented: Option<Span>,
    /// The name of the field being read.
    key: Option<Arc<Word>>,
}

/// One entry between brackets, with its key if it has one.
type KeyedValue = (Option<Word>, Value);

impl RonParser<'_> {
    fn value(&mut self) -> Result<Value, Diagnostic> {
        let start = self.scanner.at;
        let kind = match self.scanner.peek() {
            Some('[') => {
                Kind::List(self.entries(']')?.into_iter().map(|(_, value)| value).collect())
            }
            Some('(') => self.round_brackets(None)?,
            Some(c) if closing_quotes(c).is_some() => Kind::Text(self.scanner.string()?),
            Some(_) if self.scanner.at_raw_string() => Kind::Text(self.scanner.raw_string()?),
            Some(_) if self.scanner.rest().starts_with("b'") => Kind::Number(self.scanner.byte()?),
            _ => self.word_or_call()?,
        };
        // `Some(x)` is x. An extension of RON leaves out the brackets of an x that has its own.
        let kind = match kind {
            Kind::Tuple(Some(name), items) if name.text == "Some" => match &items[..] {
                [only] => return Ok(only.clone()),
                _ => Kind::Tuple(None, items),
            },
            Kind::Record(Some(name), fields) if name.text == "Some" => Kind::Record(None, fields),
            kind => kind,
        };
        Ok(Value {
            span: self.scanner.since(start),
            kind,
            key: self.key.clone(),
            skipped: &[],
            scope: None,
        })
    }

    fn word_or_call(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.scanner.at;
        let text = self.scanner.word()?;
        let span = self.scanner.since(start);
        if !is_identifier(text) {
            let plain = text.replace(is_minus, "-");
            return Ok(number(&plain).map_or(Kind::Text(plain), Kind::Number));
        }
        let after_word = self.scanner;
        self.scanner.skip_blanks()?;
        if self.scanner.peek() == Some('(') {
            return self.round_brackets(Some(Word::new(text, span)));
        }
        self.scanner = after_word;
        Ok(if text == "None" { Kind::Nothing } else { Kind::Text(text.to_owned()) })
    }

    fn round_brackets(&mut self, name: Option<Word>) -> Result<Kind, Diagnostic> {
        let entries = self.entries(')')?;
        Ok(match entries.first() {
            Some((None, _)) => Kind::Tuple(name, entries.into_iter().map(|e| e.1).collect()),
            _ => {
                Kind::Record(name, entries.into_iter().filter_map(|e| Some((e.0?, e.1))).collect())
            }
        })
    }

    /// What stands between the bracket here and `closer`: all with keys, or all without.
    fn entries(&mut self, closer: char) -> Result<Vec<KeyedValue>, Diagnostic> {
        let opening = self.scanner.here();
        let indent = self.scanner.indent;
        if self.depth == MAX_NESTING {
            return Err(opening
                .error(format!("brackets are nested deeper than the limit of {MAX_NESTING}")));
        }
        self.scanner.at = opening.end;
        self.depth += 1;
        let mut entries: Vec<KeyedValue> = Vec::new();
        let mut separated = true;
        let mut new_line = self.scanner.skip_blanks()?;
        let on_one_line = !new_line;
        while !self.scanner.take([closer]) {
            if matches!(self.scanner.peek(), None | Some(')' | ']')) {
                return Err(self.unclosed(opening));
            }
            if let Some((_, previous)) = entries.last().filter(|_| !separated) {
                return Err(self.missing_comma(previous, new_line));
            }
            if new_line && self.scanner.indent <= indent && (on_one_line || indent > 0) {
                self.outdented.get_or_insert(opening);
            }
            let entry = self.entry()?;
            match (entries.last(), &entry) {
                (None, (Some(key), _)) if closer == ']' => {
                    return Err(key.span.error("fields go in round brackets, not square ones"));
                }
                (Some((None, _)), (Some(_), _)) => return Err(self.unclosed(opening)),
                (Some((Some(key), before)), (None, value)) => {
                    return Err(self.stray(key, before, value));
                }
                _ => entries.push(entry),
            }
            new_line = self.scanner.skip_blanks()?;
            separated = self.scanner.take([',']);
            new_line |= self.scanner.skip_blanks()?;
        }
        self.depth -= 1;
        Ok(entries)
    }

    fn entry(&mut self) -> Result<KeyedValue, Diagnostic> {
        let first = self.value()?;
        let Kind::Text(text) = &first.kind else { return Ok((None, first)) };
        let before = self.scanner;
        self.scanner.skip_blanks()?;
        if self.scanner.peek() == Some('=') {
            return Err(self.scanner.here().error("a field's name is followed by `:`, not `=`"));
        }
        if !self.scanner.take([':']) {
            self.scanner = before;
            return Ok((None, first));
        }
        self.scanner.skip_blanks()?;
        let key = Word::new(text, first.span);
        let outer = self.key.replace(Arc::new(key.clone()));
        let value = self.value()?;
        self.key = outer;
        Ok((Some(key), value))
    }

    fn unclosed(&self, innermost: Span) -> Diagnostic {
        let span = self.outdented.unwrap_or(innermost);
        let (opener, closer) =
            if self.scanner.text[span.start..].starts_with('[') { ('[', ']') } else { ('(', ')') };
        span.error(format!("this bracket `{opener}` is not closed; add the missing `{closer}`"))
    }

    fn missing_comma(&self, previous: &Value, new_line: bool) -> Diagnostic {
        match self.scanner.peek() {
            Some('#' | '%' | '{' | '}' | ';' | '=') => self.scanner.unexpected("a comma"),
            Some(':') if matches!(previous.kind, Kind::Number(_)) => self.scanner.here().error(
                "a range is written \"3..9\", or `Linear(from: 1, to: 2, count: 11)`, not with `:`",
            ),
            Some(':') => self.scanner.unexpected("a comma"),
            _ if new_line => previous.error("a comma is missing after this value"),
            _ => self.scanner.here().error(
                "a comma is missing before this; \
                 or, if it belongs to an expression or a name, put the whole in quotes",
            ),
        }
    }

    /// A value without a key, after the field `key: before`.
    fn stray(&self, key: &Word, before: &Value, value: &Value) -> Diagnostic {
        let written = |span: Span| abbreviated(&self.scanner.text[span.start..span.end]);
        let [name, first, second] = [key.span, before.span, value.span].map(written);
        match (&before.kind, &value.kind) {
            (Kind::Number(_), Kind::Number(_)) if !first.contains('.') && !second.contains('.') => {
                Span { start: before.span.start, end: value.span.end }.error(format!(
                    "write a decimal point, not a comma: `{name}: {first}.{second}`; \
                     or, for several values, a list: `{name}: [{first}, {second}]`"
                ))
            }
            (_, Kind::Record(Some(_), _)) if self.outdented.is_some() => self.unclosed(value.span),
            _ => value.error(format!(
                "expected `field: value` here; several values for `{name}` go in a list: `[a, b]`"
            )),
        }
    }
}
