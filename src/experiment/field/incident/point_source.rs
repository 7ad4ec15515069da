//! `PointSource(at: …)`

use serde::Deserialize;

use super::written::{WrittenIncident, illuminated};
use crate::experiment::field::definition::{Count, Reading};
use crate::numerics::statement::Illumination;
use crate::syntax::{Coordinates, Diagnostic, Vectors};

#[derive(Deserialize)]
#[serde(rename = "PointSource")]
pub struct WrittenPointSource {
    at: Vectors<Coordinates>,
}

impl WrittenIncident for WrittenPointSource {
    fn count(&self) -> Result<Count, Diagnostic> {
        Ok((self.at.0.len() as f64).into())
    }

    fn readings(&self) -> Result<Vec<Reading>, Diagnostic> {
        let source = |at: &Coordinates| {
            let source = Illumination::PointSource { at: at.components() };
            illuminated(source, format!("PointSource(at: {at})"), None).with_place("at", at.span)
        };
        Ok(self.at.0.iter().map(source).collect())
    }
}
