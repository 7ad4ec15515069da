//! Why a figure could not be drawn.

use std::convert::Infallible;

use plotters::drawing::DrawingAreaErrorKind;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct DrawError(String);

impl DrawError {
    pub fn new(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl From<DrawingAreaErrorKind<Infallible>> for DrawError {
    fn from(cause: DrawingAreaErrorKind<Infallible>) -> Self {
        Self::new(cause)
    }
}
