//! What the reading of each kind of incident field provides.

use crate::experiment::field::definition::{Count, Reading, Shown};
use crate::numerics::statement::Illumination;
use crate::syntax::Diagnostic;

/// One item of `incident`. Its own fields may be lists, so it may stand for several fields.
pub trait WrittenIncident {
    /// How many, without making them.
    fn count(&self) -> Result<Count, Diagnostic> {
        Ok(1.0.into())
    }

    fn readings(&self) -> Result<Vec<Reading>, Diagnostic>;
}

/// Tables show it as `text`, and charts draw it at `number`.
pub fn illuminated(illumination: Illumination, text: String, number: Option<f64>) -> Reading {
    Reading::new(Shown { text, number }, move |statement| {
        statement.illumination = illumination.clone();
    })
}
