//! `Orientations(count: …)` and `RandomOrientation`: averages over the direction of a plane wave.

use serde::Deserialize;

use super::written::{WrittenIncident, illuminated};
use crate::experiment::field::definition::{Count, Reading};
use crate::numerics::statement::Illumination;
use crate::syntax::{Diagnostic, Whole};

#[derive(Deserialize)]
#[serde(rename = "Orientations")]
pub struct WrittenOrientations {
    count: Whole<1>,
}

impl WrittenIncident for WrittenOrientations {
    fn count(&self) -> Result<Count, Diagnostic> {
        Ok(Count { cases: 1.0, solves: self.count.0 as f64 })
    }

    fn readings(&self) -> Result<Vec<Reading>, Diagnostic> {
        let Whole(count) = self.count;
        let text = format!("Orientations(count: {count})");
        Ok(vec![illuminated(Illumination::Orientations(count), text, Some(count as f64))])
    }
}

#[derive(Deserialize)]
#[serde(rename = "RandomOrientation")]
pub struct WrittenRandomOrientation;

impl WrittenIncident for WrittenRandomOrientation {
    fn readings(&self) -> Result<Vec<Reading>, Diagnostic> {
        Ok(vec![illuminated(Illumination::RandomOrientation, "RandomOrientation".to_owned(), None)])
    }
}
