//! The error type that serde works with, which may not know its place yet.

use std::fmt;

use serde::de;

use super::diagnostic::{Diagnostic, Span};

/// An error on its way up to the value that it is about.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{0}")]
    Placed(Diagnostic),
    #[error("{0}")]
    Unplaced(String),
    #[error("the field `{0}` is missing")]
    MissingField(&'static str),
}

impl ReadError {
    /// An error with no place gets `span`. Messages call the value there `record`.
    pub fn placed(self, span: Span, record: &str) -> Diagnostic {
        match self {
            Self::Placed(diagnostic) => diagnostic,
            Self::Unplaced(message) => span.error(message),
            Self::MissingField(field) => span.error(format!("{record} needs the field `{field}`")),
        }
    }
}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Placed(diagnostic)
    }
}

impl de::Error for ReadError {
    /// Serde hands on the error of a `try_from` as text, from which its place is read back.
    fn custom<T: fmt::Display>(message: T) -> Self {
        let text = message.to_string();
        Diagnostic::from_displayed(&text).map_or(Self::Unplaced(text), Self::Placed)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::MissingField(field)
    }
}

pub type ReadResult<T> = Result<T, ReadError>;
