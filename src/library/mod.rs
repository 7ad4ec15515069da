//! The public API. Its types hide the dimension and the degree, and nothing else is public.

mod problem;
#[cfg(feature = "pipeline")]
mod run;
mod scatterer;
mod solution;

pub use problem::Problem;
#[cfg(feature = "pipeline")]
pub use run::{Report, run};
pub use scatterer::Scatterer;
pub use solution::{CrossSections, Solution};

/// Why input was refused or a solve failed. It displays as the cause, and the cure if there is one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    /// Not `From`, which would make the inner errors' types public.
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}
