//! The error type that serde works with, which may not know its place yet.

use std::cell::Cell;
use std::fmt;

use serde::de;

use super::diagnostic::{Diagnostic, Span};

thread_local! {
    /// Serde makes an error only from a message, so a whole diagnostic is handed back beside it.
    static HANDED_BACK: Cell<Option<Diagnostic>> = const { Cell::new(None) };
}

/// An error on its way up to the value that it is about.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{}", .0.message)]
    Placed(Diagnostic),
    #[error("{0}")]
    Unplaced(String),
    #[error("the field `{0}` is missing")]
    MissingField(&'static str),
}

/// The error is boxed, since the code that serde derives passes it on at every field.
pub type ReadResult<T> = Result<T, Box<ReadError>>;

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

/// A diagnostic as the reader's own error, for generic code that knows that only as `E`.
pub fn hand_back<E: de::Error>(diagnostic: Diagnostic) -> E {
    let message = diagnostic.message.clone();
    HANDED_BACK.set(Some(diagnostic));
    E::custom(message)
}

impl From<Diagnostic> for Box<ReadError> {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(ReadError::Placed(diagnostic))
    }
}

impl de::Error for Box<ReadError> {
    fn custom<T: fmt::Display>(message: T) -> Self {
        let unplaced = || ReadError::Unplaced(message.to_string());
        Self::new(HANDED_BACK.take().map_or_else(unplaced, ReadError::Placed))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(ReadError::MissingField(field))
    }
}
