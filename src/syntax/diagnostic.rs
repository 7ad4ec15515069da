//! Places in an input, and what is wrong at them.

use std::error::Error;
use std::sync::Arc;
use std::{fmt, io};

use crate::numerics::statement::Setting;

/// A range of bytes in a [`Source`](super::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn error(self, message: impl ToString) -> Diagnostic {
        Diagnostic { span: self, message: message.to_string(), fault: Fault::Invalid }
    }
}

/// What is wrong at one place: the cause, then the cure if there is one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub fault: Fault,
}

/// The kind of thing that is wrong with an input, for a front end that acts on it or words it anew.
#[derive(Clone, Debug)]
pub enum Fault {
    Invalid,
    /// No field gives this setting, and it has no default.
    Missing(Setting),
    /// A file could not be read.
    Unreadable(Arc<io::Error>),
}

impl Diagnostic {
    pub fn because(self, fault: Fault) -> Self {
        Self { fault, ..self }
    }
}

/// Input that is refused.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The field at fault, if it was given by a program or as an option, and not in a file.
    pub field: Option<String>,
    /// The cause and the cure. For a file, they stand between their place and the line at fault.
    pub message: String,
    pub fault: Fault,
}

impl Refusal {
    pub fn new(message: String) -> Self {
        Self { field: None, message, fault: Fault::Invalid }
    }

    pub fn unreadable(file: &str, cause: io::Error) -> Self {
        let message = format!("{file}: cannot read the file: {cause}");
        Self { field: None, message, fault: Fault::Unreadable(cause.into()) }
    }
}

/// For a value that has no place to show.
impl From<Diagnostic> for Refusal {
    fn from(Diagnostic { message, fault, .. }: Diagnostic) -> Self {
        Self { field: None, message, fault }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Some(field) => write!(formatter, "{field}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

impl Error for Refusal {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        if let Fault::Unreadable(cause) = &self.fault { Some(&**cause) } else { None }
    }
}
