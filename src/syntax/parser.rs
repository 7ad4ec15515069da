//! From RON text to a tree of [`Value`]s.
//!
//! The `ron` crate reads the strings and numbers. It keeps neither places nor type names, and stops
//! at pasted quotes and minus signs, so the brackets around them are read here.

use std::sync::Arc;

use super::limits::{MAX_BYTES, MAX_NESTING};
use super::literal::{self, closing_quotes, is_identifier};
use super::source::{Diagnostic, Span};
use super::value::{Kind, Value, Word};
use crate::numerics::formula::{abbreviated, is_blank, is_minus};

pub fn parse(text: &str) -> Result<Value, Diagnostic> {
    let mut reader = RonParser { text, at: 0, indent: 0, depth: 0, outdented: None, key: None };
    if text.len() > MAX_BYTES {
        return Err(reader.here().error("the text is over the limit of 1 MB"));
    }
    reader.skip_attributes()?;
    if reader.rest().is_empty() {
        return Err(Span::default().error(
            "the file is empty; the least that it needs is \
             `Experiment(studies: [Study(geometry: Koch, k: 10, m: 1, level: 6)])`",
        ));
    }
    let value = reader.value()?;
    reader.skip_blanks()?;
    if reader.take([',', ';']) {
        reader.skip_blanks()?;
    }
    match reader.peek() {
        None => Ok(value),
        Some(':' | '=') if matches!(value.kind, Kind::Text(_)) => Err(value.error(
            "this looks like YAML or TOML, not RON; fields go in round brackets, with commas \
             between them: `Experiment(title: \"…\", studies: […])`",
        )),
        Some(_) => Err(reader.here().error(
            "there is more after the last closing bracket; is there one bracket too many above?",
        )),
    }
}

struct RonParser<'a> {
    text: &'a str,
    at: usize,
    /// The indentation of the current line.
    indent: usize,
    depth: usize,
    /// The first bracket whose contents ran on to a line that was not indented further. If the
    /// brackets turn out not to match, this is the one that was left open.
    outdented: Option<Span>,
    /// The name of the field being read.
    key: Option<Arc<Word>>,
}

/// One entry between brackets, with its key if it has one.
type KeyedValue = (Option<Word>, Value);

impl<'a> RonParser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn here(&self) -> Span {
        Span { start: self.at, end: self.at + self.peek().map_or(0, char::len_utf8) }
    }

    fn since(&self, start: usize) -> Span {
        Span { start, end: self.at }
    }

    fn take<const N: usize>(&mut self, choices: [char; N]) -> bool {
        let found = self.rest().starts_with(choices);
        if found {
            self.at = self.here().end;
        }
        found
    }

    /// Skips white space and comments, and says whether a line ended.
    fn skip_blanks(&mut self) -> Result<bool, Diagnostic> {
        let mut new_line = false;
        loop {
            let rest = self.rest();
            let blanks = &rest[..rest.len() - rest.trim_start_matches(is_blank).len()];
            if let Some((_, indent)) = blanks.rsplit_once('\n') {
                (self.indent, new_line) = (indent.chars().count(), true);
            }
            self.at += blanks.len();
            if self.rest().starts_with("//") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if self.rest().starts_with("/*") {
                self.skip_block_comment()?;
            } else {
                return Ok(new_line);
            }
        }
    }

    /// RON's `#![enable(…)]` and the like. What they allow is allowed anyway.
    fn skip_attributes(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.skip_blanks()?;
            let start = self.at;
            for sign in ['#', '!', '['] {
                if !self.take([sign]) {
                    self.at = start;
                    return Ok(());
                }
                self.skip_blanks()?;
            }
            while !self.take([']']) {
                match self.peek() {
                    None => return Ok(()),
                    Some('"') => drop(self.string()?),
                    Some(_) if self.at_raw_string() => drop(self.raw_string()?),
                    Some(_) => self.at = self.here().end,
                }
                self.skip_blanks()?;
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), Diagnostic> {
        let (bytes, mut at, mut depth) = (self.text.as_bytes(), self.at + 2, 1);
        while depth > 0 {
            match bytes.get(at..at + 2) {
                Some(b"/*") => (at, depth) = (at + 2, depth + 1),
                Some(b"*/") => (at, depth) = (at + 2, depth - 1),
                Some(_) => at += 1,
                None => return Err(self.here().error("this comment is not closed; add `*/`")),
            }
        }
        self.at = at;
        Ok(())
    }

    fn value(&mut self) -> Result<Value, Diagnostic> {
        let start = self.at;
        let kind = match self.peek() {
            Some('[') => self.list()?,
            Some('(') => self.round_brackets(None)?,
            Some(c) if closing_quotes(c).is_some() => Kind::Text(self.string()?),
            Some(_) if self.at_raw_string() => Kind::Text(self.raw_string()?),
            Some(_) if self.rest().starts_with("b'") => self.byte()?,
            _ => self.word_or_call()?,
        };
        match kind {
            Kind::Tuple(Some(name), items) if name.text == "Some" && items.len() == 1 => {
                Ok(items[0].clone())
            }
            kind => {
                Ok(Value { span: self.since(start), kind, key: self.key.clone(), skipped: &[] })
            }
        }
    }

    fn word_or_call(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        // RON's way to write a name that Rust reserves, as in `r#where`.
        if self.rest().starts_with("r#") {
            self.at += 2;
        }
        let rest = self.rest();
        let ends = |&(at, c): &(usize, char)| {
            is_blank(c)
                || "()[]{},:;#%".contains(c)
                || (c == '=' && !rest[..at].ends_with(".."))
                || closing_quotes(c).is_some()
                || rest[at..].starts_with("//")
                || rest[at..].starts_with("/*")
        };
        let text = &rest[..rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)];
        if text.is_empty() {
            return Err(self.unexpected("a value"));
        }
        self.at += text.len();
        let span = self.since(start);
        if !is_identifier(text) {
            let plain = text.replace(is_minus, "-");
            return Ok(literal::number(&plain).map_or(Kind::Text(plain), Kind::Number));
        }
        let indent = self.indent;
        self.skip_blanks()?;
        if self.peek() == Some('(') {
            return self.round_brackets(Some(Word::new(text, span)));
        }
        (self.at, self.indent) = (span.end, indent);
        Ok(if text == "None" { Kind::Nothing } else { Kind::Text(text.to_owned()) })
    }

    fn string(&mut self) -> Result<String, Diagnostic> {
        let opening = self.here();
        let mut closers = self.peek().and_then(closing_quotes).unwrap_or_default();
        // A curly quote closes a straight one only if the line has no other to close it.
        let body = &self.text[opening.end..];
        if closers == "\""
            && body
                .split_once(['"', '\n'])
                .is_some_and(|(line, _)| body[line.len()..].starts_with('\n') && line.contains('”'))
        {
            closers = "”";
        }
        let mut literal = String::from('"');
        let mut characters = body.char_indices();
        let end = loop {
            match characters.next() {
                Some((at, c)) if closers.contains(c) => break opening.end + at + c.len_utf8(),
                Some((_, '\\')) => literal.extend(['\\', characters.next().map_or(' ', |c| c.1)]),
                Some((_, '"')) => literal.push_str("\\\""),
                Some((_, c)) => literal.push(c),
                None => return Err(opening.error(UNCLOSED_STRING)),
            }
        };
        self.at = end;
        // A string may span lines, but one that runs into a word has swallowed the next string's quote.
        if literal.contains('\n')
            && self.peek().is_some_and(|c| !is_blank(c) && !",)]/".contains(c))
        {
            return Err(opening.error(UNCLOSED_STRING));
        }
        ron::from_str(&(literal + "\"")).map_err(|_| {
            self.since(opening.start).error(
                "this text has a backslash that starts no known escape; \
                 write `\\\\` for a backslash, or use a raw string: r\"…\"",
            )
        })
    }

    /// `b'a'`, which RON takes for a number.
    fn byte(&mut self) -> Result<Kind, Diagnostic> {
        let rest = self.rest();
        // The longest is `b'\x7f'`.
        let mut spellings = (4..=7).filter_map(|length| rest.get(..length));
        let found = spellings.find_map(|text| Some((text.len(), literal::number(text)?)));
        let (length, number) = found.ok_or_else(|| self.unexpected("a value"))?;
        self.at += length;
        Ok(Kind::Number(number))
    }

    fn at_raw_string(&self) -> bool {
        let hashes = self.rest().strip_prefix('r');
        hashes.is_some_and(|rest| rest.trim_start_matches('#').starts_with('"'))
    }

    fn raw_string(&mut self) -> Result<String, Diagnostic> {
        let (opening, rest) = (self.here(), self.rest());
        let quote = rest.find('"').unwrap_or_default();
        let closer = format!("\"{}", &rest[1..quote]);
        let body = &rest[quote + 1..];
        let length = body.find(&closer).ok_or_else(|| opening.error(UNCLOSED_STRING))?;
        self.at += quote + 1 + length + closer.len();
        Ok(body[..length].to_owned())
    }

    fn list(&mut self) -> Result<Kind, Diagnostic> {
        Ok(Kind::List(self.entries(']')?.into_iter().map(|(_, value)| value).collect()))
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
        let (opening, indent) = (self.here(), self.indent);
        if self.depth == MAX_NESTING {
            return Err(opening
                .error(format!("brackets are nested deeper than the limit of {MAX_NESTING}")));
        }
        self.at = opening.end;
        self.depth += 1;
        let mut entries: Vec<KeyedValue> = Vec::new();
        let (mut separated, mut new_line) = (true, self.skip_blanks()?);
        let on_one_line = !new_line;
        while !self.take([closer]) {
            if matches!(self.peek(), None | Some(')' | ']')) {
                return Err(self.unclosed(opening));
            }
            if let Some((_, previous)) = entries.last().filter(|_| !separated) {
                return Err(self.missing_comma(previous, new_line));
            }
            if new_line && self.indent <= indent && (on_one_line || indent > 0) {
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
            new_line = self.skip_blanks()?;
            separated = self.take([',']);
            new_line |= self.skip_blanks()?;
        }
        self.depth -= 1;
        Ok(entries)
    }

    fn entry(&mut self) -> Result<KeyedValue, Diagnostic> {
        let first = self.value()?;
        let Kind::Text(text) = &first.kind else { return Ok((None, first)) };
        let before = (self.at, self.indent);
        self.skip_blanks()?;
        if self.peek() == Some('=') {
            return Err(self.here().error("a field's name is followed by `:`, not `=`"));
        }
        if !self.take([':']) {
            (self.at, self.indent) = before;
            return Ok((None, first));
        }
        self.skip_blanks()?;
        let key = Word::new(text, first.span);
        let outer = self.key.replace(Arc::new(key.clone()));
        let value = self.value()?;
        self.key = outer;
        Ok((Some(key), value))
    }

    fn unclosed(&self, innermost: Span) -> Diagnostic {
        let span = self.outdented.unwrap_or(innermost);
        let (opener, closer) =
            if self.text[span.start..].starts_with('[') { ('[', ']') } else { ('(', ')') };
        span.error(format!("this bracket `{opener}` is not closed; add the missing `{closer}`"))
    }

    fn missing_comma(&self, previous: &Value, new_line: bool) -> Diagnostic {
        match self.peek() {
            Some('#' | '%' | '{' | '}' | ';' | '=') => self.unexpected("a comma"),
            Some(':') if matches!(previous.kind, Kind::Number(_)) => self.here().error(
                "a range is written \"3..9\", or `Linear(from: 1, to: 2, count: 11)`, not with `:`",
            ),
            Some(':') => self.unexpected("a comma"),
            _ if new_line => previous.error("a comma is missing after this value"),
            _ => self.here().error(
                "a comma is missing before this; \
                 or, if it belongs to an expression or a name, put the whole in quotes",
            ),
        }
    }

    /// A value without a key, after the field `key: before`.
    fn stray(&self, key: &Word, before: &Value, value: &Value) -> Diagnostic {
        let written = |span: Span| abbreviated(&self.text[span.start..span.end]);
        let (name, first, second) = (written(key.span), written(before.span), written(value.span));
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

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        self.here().error(match self.peek() {
            Some('{' | '}') => "curly brackets belong to JSON, but this must be RON: fields go in \
                round brackets, without quotes, as in `Study(geometry: Koch, k: 10)`"
                .to_owned(),
            Some(c @ ('#' | '%')) => format!("a comment starts with `//`, not `{c}`"),
            Some(c) => format!("expected {wanted}, but found `{c}`"),
            None => format!("expected {wanted}, but the text ends"),
        })
    }
}

const UNCLOSED_STRING: &str = "this quote is not closed; add the closing `\"`";
