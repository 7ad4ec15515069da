//! The smallest parts of a text: blanks, comments, words and strings.
//!
//! The `ron` crate works out what a string or a number means, so they may be spelt in any way that
//! RON allows. Pasted quotes are allowed too.

use super::diagnostic::{Diagnostic, Span};
use crate::numerics::formula::is_blank;

const UNCLOSED_STRING: &str = "this quote is not closed; add the closing `\"`";

/// A position in a text.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    /// The indentation of the current line.
    pub indent: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn here(&self) -> Span {
        Span { start: self.at, end: self.at + self.peek().map_or(0, char::len_utf8) }
    }

    pub fn since(&self, start: usize) -> Span {
        Span { start, end: self.at }
    }

    pub fn take<const N: usize>(&mut self, choices: [char; N]) -> bool {
        let found = self.rest().starts_with(choices);
        if found {
            self.at = self.here().end;
        }
        found
    }

    /// Skips white space and comments, and says whether a line ended.
    pub fn skip_blanks(&mut self) -> Result<bool, Diagnostic> {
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
    pub fn skip_attributes(&mut self) -> Result<(), Diagnostic> {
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
        let bytes = self.text.as_bytes();
        let mut at = self.at + 2;
        let mut depth = 1;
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

    /// A name, a number or an expression without quotes.
    pub fn word(&mut self) -> Result<&'a str, Diagnostic> {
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
        Ok(text)
    }

    pub fn string(&mut self) -> Result<String, Diagnostic> {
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
    pub fn byte(&mut self) -> Result<f64, Diagnostic> {
        let rest = self.rest();
        // The longest is `b'\x7f'`.
        let mut spellings = (4..=7).filter_map(|length| rest.get(..length));
        let found = spellings.find_map(|text| Some((text.len(), number(text)?)));
        let (length, number) = found.ok_or_else(|| self.unexpected("a value"))?;
        self.at += length;
        Ok(number)
    }

    pub fn at_raw_string(&self) -> bool {
        let hashes = self.rest().strip_prefix('r');
        hashes.is_some_and(|rest| rest.trim_start_matches('#').starts_with('"'))
    }

    pub fn raw_string(&mut self) -> Result<String, Diagnostic> {
        let opening = self.here();
        let rest = self.rest();
        let quote = rest.find('"').unwrap_or_default();
        let closer = format!("\"{}", &rest[1..quote]);
        let body = &rest[quote + 1..];
        let length = body.find(&closer).ok_or_else(|| opening.error(UNCLOSED_STRING))?;
        self.at += quote + 1 + length + closer.len();
        Ok(body[..length].to_owned())
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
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

/// `1.5e3`, `0x10`, `3u8`, `1_000` and the like.
pub fn number(text: &str) -> Option<f64> {
    // A `ron::Value` would hold a plain decimal as an `f32` if it could.
    ron::from_str(text).ok().or_else(|| match ron::from_str(text) {
        Ok(ron::Value::Number(number)) => Some(number.into_f64()),
        _ => None,
    })
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
}

/// The quotes that end a string opened by `c`. Word processors curl them, and not always in pairs.
pub fn closing_quotes(c: char) -> Option<&'static str> {
    match c {
        '"' => Some("\""),
        '“' | '”' | '„' => Some("”“\""),
        '\'' | '‘' | '’' => Some("'’‘"),
        '«' => Some("»"),
        _ => None,
    }
}
