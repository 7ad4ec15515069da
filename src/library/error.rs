use std::error::Error as StdError;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::numerics;
use crate::numerics::statement::StatementError;
use crate::syntax::{Fault, Refusal};

/// Why input was refused or a solve failed. It displays as the cause, and the cure if there is one.
///
/// A program can act on its [`kind`](Self::kind). Its [`source`](StdError::source) is the error
/// underneath, if there is one: for a file that cannot be read, a [`std::io::Error`].
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// It is only ever read, so a panic cannot leave it half changed.
    cause: Option<Arc<AssertUnwindSafe<Box<dyn StdError + Send + Sync>>>>,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A geometry, a setting, a point or an experiment is missing or invalid.
    InvalidInput,
    /// The solve needs more memory than is available.
    TooLarge,
    /// GMRES stalled, or the solution overflowed.
    NotConverged,
    /// The accuracy asked for was not reached, or could not be confirmed.
    AccuracyNotReached,
    /// A file could not be read or written.
    Io,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Not `From`, which would make the inner errors' types public.
    pub(crate) fn new(cause: impl Classified) -> Self {
        Self::caused(cause.kind(), cause)
    }

    pub(crate) fn caused(kind: ErrorKind, cause: impl StdError + Send + Sync + 'static) -> Self {
        let message = cause.to_string();
        Self { kind, message, cause: Some(Arc::new(AssertUnwindSafe(Box::new(cause)))) }
    }

    /// An error with nothing underneath.
    pub(crate) fn of(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: None }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::InvalidInput, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Error").field(&self.kind).field(&self.message).finish()
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        let cause: &(dyn StdError + 'static) = &*self.cause.as_deref()?.0;
        // A caller cannot name this crate's inner errors, so any that they wrap is of more use.
        Some(cause.source().unwrap_or(cause))
    }
}

/// An inner error that knows its kind.
pub(crate) trait Classified: StdError + Send + Sync + 'static {
    fn kind(&self) -> ErrorKind {
        ErrorKind::InvalidInput
    }
}

impl Classified for Refusal {
    fn kind(&self) -> ErrorKind {
        if let Fault::Unreadable(_) = self.fault { ErrorKind::Io } else { ErrorKind::InvalidInput }
    }
}

impl Classified for StatementError {}

impl Classified for numerics::Error {
    fn kind(&self) -> ErrorKind {
        let has_failed =
            matches!(self, Self::Overflow | Self::ConditionStalled | Self::WaveStalled { .. });
        if has_failed { ErrorKind::NotConverged } else { ErrorKind::InvalidInput }
    }
}

#[cfg(feature = "pipeline")]
impl Classified for crate::pipeline::PipelineError {
    fn kind(&self) -> ErrorKind {
        match self {
            // The reader has accepted the experiment, so the plan refuses it for its size.
            Self::Refused(_) | Self::Threads(_) => ErrorKind::TooLarge,
            Self::ShardCannotWrite(_) => ErrorKind::Io,
        }
    }
}
