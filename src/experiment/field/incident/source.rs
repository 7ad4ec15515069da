//! `Source(density: …)`

use serde::Deserialize;

use super::written::{WrittenIncident, illuminated};
use crate::experiment::field::definition::Reading;
use crate::numerics::statement::Illumination;
use crate::syntax::{ComplexFormula, Diagnostic, Value};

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
