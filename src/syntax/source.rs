//! An input's text, and messages that quote it.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{UTF_8, WINDOWS_1252};

use super::diagnostic::{Diagnostic, Refusal, Span};
use super::limits::MAX_BYTES;
use super::usage::usage_of_file;

/// The decoded text of an experiment or a geometry, with line ends as `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it: usually the path as the user gave it.
    pub name: String,
    pub text: Arc<str>,
    /// The folder that paths in the text are relative to.
    pub folder: PathBuf,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { name: name.into(), text: text.into(), folder: PathBuf::new() }
    }

    pub fn read(path: &Path) -> Result<Self, Refusal> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Refusal::unreadable(&name, cause))?;
        let text = decode(&bytes);
        // RON is read whatever its file is called. It starts with a comment, or a name and a bracket.
        let after_name = text.trim_start().trim_start_matches(char::is_alphabetic);
        let is_ron = after_name.starts_with(['(', '/']) || text.contains("studies:");
        if let Some(usage) = usage_of_file(&name).filter(|_| !is_ron) {
            return Err(Refusal::new(format!("{name}: {usage}")));
        }
        if bytes.len() > MAX_BYTES {
            return Err(Refusal::new(format!(
                "{name}: the file is over the limit of 1 MB; \
                 `Linear`, `Log` and ranges write long sweeps briefly"
            )));
        }
        if text.contains('\0') || text.starts_with("{\\rtf") {
            return Err(Refusal::new(format!(
                "{name}: this is not a plain text file; save it as text, in UTF-8"
            )));
        }
        let folder = path.parent().map(Path::to_path_buf).unwrap_or_default();
        Ok(Self { folder, ..Self::new(name, &text) })
    }

    /// The line and column, both from 1, at which `span` starts.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = self.text.get(..span.start).unwrap_or(&self.text);
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// A diagnostic on one line, after its place in this text.
    pub fn remark(&self, diagnostic: &Diagnostic) -> String {
        let (line, column) = self.position(diagnostic.span);
        format!("{}:{line}:{column}: {}", self.name, printable(&diagnostic.message))
    }

    /// Places a diagnostic in this text, quoting the line at fault.
    pub fn refuse(&self, diagnostic: Diagnostic) -> Refusal {
        let span = diagnostic.span;
        let (line, column) = self.position(span);
        let mut report = self.remark(&diagnostic);
        let text = self.text.split('\n').nth(line - 1).unwrap_or_default();
        if !text.trim().is_empty() {
            let length = self.text.get(span.start..span.end).map_or(1, |part| part.chars().count());
            let (excerpt, marks) = underline(text, column - 1, length);
            let margin = " ".repeat(format!("line {line}").len());
            let _ = write!(report, "\n  line {line} | {excerpt}\n  {margin} | {marks}");
        }
        Refusal { message: report, ..diagnostic.into() }
    }
}

/// The text of a file. A byte-order mark decides its encoding, if it has one. Editors save UTF-8
/// without one, and spreadsheets Windows-1252. UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    unmarked.decode(bytes).0
}

/// The part of a line around `length` characters from `start`, and the marks to put under them.
fn underline(line: &str, start: usize, length: usize) -> (String, String) {
    const CONTEXT: usize = 50;
    let indent = line.chars().take_while(|c| c.is_whitespace()).count().min(start);
    let first = start.saturating_sub(CONTEXT).max(indent);
    let mut rest = line.chars().skip(first);
    let shown: String = rest.by_ref().take(2 * CONTEXT).collect();
    let before = if first > indent { "… " } else { "" };
    let after = if rest.next().is_some() { " …" } else { "" };
    let length = length.min(shown.chars().count().saturating_sub(start - first)).max(1);
    let marks = " ".repeat(before.chars().count() + start - first) + &"^".repeat(length);
    (format!("{before}{}{after}", printable(&shown)), marks)
}

/// Control characters from a file must not reach the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { ' ' } else { c }).collect()
}
