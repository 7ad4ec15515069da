//! `PointSource(at: …)` and `Source(density: …)`.

use serde::Deserialize;

use super::written::{WrittenIncident, illuminated};
use crate::experiment::field::definition::{Count, Reading};
use crate::numerics::statement::Illumination;
use crate::syntax::{ComplexFormula, Coordinates, Diagnostic, Value, VectorList};

#[derive(Deserialize)]
#[serde(rename = "PointSource")]
pub struct WrittenPointSource {
    at: VectorList<Coordinates>,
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

#[derive(Deserialize)]
#[serde(rename = "Source")]
pub struct WrittenSource {
    density: Value,
}

impl WrittenIncident for WrittenSource {
    fn readings(&self) -> Result<Vec<Reading>, Diagnostic> {
        let [only] = self.density.items() else {
            let cause = "a `Source` has one `density`; to sweep it, list several sources";
            return Err(self.density.error(cause));
        };
        let ComplexFormula(density) = only.read()?;
        let text = format!("Source(density: \"{density}\")");
        let reading = illuminated(Illumination::Source { density }, text, None);
        Ok(vec![reading.with_place("density", self.density.span)])
    }
}
