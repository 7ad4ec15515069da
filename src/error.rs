//! The one error of the library and the pipeline. It has a kind, which front ends act on.

use std::any::Any;
use std::error::Error as StdError;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::numerics::statement::StatementError;
use crate::numerics::{self, Stall};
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
    /// The best result of a search that fell short.
    best: Option<Arc<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>>,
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
    /// A run's values are not what its experiment expects.
    ExpectationMissed,
    /// Anything else, such as a fault of this crate in one solve of a run.
    Other,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How far GMRES had come, if the error is that it stalled.
    pub fn stall(&self) -> Option<Stall> {
        match self.cause.as_deref()?.downcast_ref()? {
            numerics::Error::Stalled(stall) => Some(*stall),
            numerics::Error::ConditionStalled(stall) => *stall,
            _ => None,
        }
    }

    /// An error with nothing underneath.
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: None, best: None }
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::new(ErrorKind::InvalidInput, message.to_string())
    }

    pub(crate) fn caused(kind: ErrorKind, cause: impl StdError + Send + Sync + 'static) -> Self {
        let message = cause.to_string();
        Self { kind, message, cause: Some(Arc::new(AssertUnwindSafe(Box::new(cause)))), best: None }
    }

    /// An accuracy that was not reached, with the best result that was.
    pub(crate) fn short_of_accuracy(message: String, best: impl Any + Send + Sync) -> Self {
        let error = Self::new(ErrorKind::AccuracyNotReached, message);
        Self { best: Some(Arc::new(AssertUnwindSafe(Box::new(best)))), ..error }
    }

    pub(crate) fn best<T: Any>(&self) -> Option<&T> {
        self.best.as_deref()?.0.downcast_ref()
    }

    /// The same error, with a message that first says what it is about.
    pub(crate) fn about(&self, subject: &str) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self.clone() }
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

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let kind = match refusal.fault {
            Fault::Unreadable(_) => ErrorKind::Io,
            Fault::Invalid | Fault::Missing(_) => ErrorKind::InvalidInput,
        };
        Self::caused(kind, refusal)
    }
}

impl From<StatementError> for Error {
    fn from(error: StatementError) -> Self {
        Self::caused(ErrorKind::InvalidInput, error)
    }
}

impl From<numerics::Error> for Error {
    fn from(error: numerics::Error) -> Self {
        use numerics::Error::{ConditionStalled, Overflow, Stalled, UnresolvedPoles};
        let has_failed =
            matches!(error, Overflow | ConditionStalled(_) | Stalled(_) | UnresolvedPoles { .. });
        let kind = if has_failed { ErrorKind::NotConverged } else { ErrorKind::InvalidInput };
        Self::caused(kind, error)
    }
}
