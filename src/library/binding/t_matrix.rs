//! What a file says of a T-matrix, besides its entries.

use serde_json::json;

use super::case::coarseness_warning;
use crate::library::{Error, TMatrix};
use crate::numerics::Discretisation;

#[doc(hidden)]
impl TMatrix {
    /// As JSON: the problem, its finest mesh, and the warnings.
    pub fn facts(&self) -> Result<String, Error> {
        let case = &self.case;
        let scatterer = &case.shape.scatterer;
        let Discretisation { method, resolution, degree, tolerance, .. } =
            case.problem.discretisation;
        let too_coarse = if case.accuracy.is_none() { coarseness_warning(case)? } else { None };
        let facts = json!({
            "geometry": case.shape.name,
            "parts": scatterer.geometry().parts,
            "dimension": scatterer.dimension(),
            "radius": self.radius(),
            "k": self.wavenumber(),
            "is_light": case.electromagnetic(),
            "medium_index": case.medium_index,
            "length_unit": case.length_unit.map(|unit| unit.name()),
            "m": case.contrast,
            "contrasts": Vec::from_iter(case.problem.contrasts.iter().map(|m| m.constant())),
            "relative_density": case.density,
            "method": method.name(),
            "mesh_width": scatterer.mesh_width(method, resolution).map_err(Error::new)?,
            "degree": degree,
            "tolerance": tolerance,
            "estimated_error": self.estimated_error(),
            "warnings": Vec::from_iter(self.warning().into_iter().chain(too_coarse.as_deref())),
        });
        Ok(facts.to_string())
    }
}
