//! One solve, and the inputs of the stages that lead to it.

use std::sync::Arc;

use serde_json::{Value, json};

use super::bucket;
use crate::cache::{Array, Draft, Key};
use crate::experiment::NamedScatterer;
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{
    CanonicalKey, Contrast, Incident, PlaneWave, Point, PointSource, Problem, Quadrature, Source,
};

/// The inputs of a stage, and so the address of its result.
pub struct Recipe {
    pub bucket: &'static str,
    pub parameters: Value,
}

impl Recipe {
    pub fn key(&self) -> Key {
        Key::of(self.bucket, &self.parameters)
    }

    pub fn draft(self, label: String, facts: Value, arrays: Vec<Array>) -> Draft {
        let (bucket, key) = (self.bucket, self.key());
        Draft { bucket, key, label, parameters: self.parameters, facts, arrays }
    }
}

/// Of the maps alone: a built-in tile and the same maps written out are one geometry.
pub fn geometry_key(shape: &NamedScatterer) -> Key {
    Key::of("geometry", &json!(shape.scatterer.geometry()))
}

/// A problem on a scatterer.
#[derive(Clone, Debug)]
pub struct Solve {
    pub shape: Arc<NamedScatterer>,
    pub geometry: Key,
    pub problem: Problem,
    pub mesh_width: f64,
    /// As written, for people.
    pub contrast: Arc<str>,
    pub quadrature: Arc<str>,
}

impl Solve {
    fn mesh_parameters(&self) -> Value {
        let discretisation = &self.problem.discretisation;
        let mut parameters = json!({ "geometry": self.geometry, "method": discretisation.method });
        match discretisation.resolution {
            Resolution::Level(level) => parameters["level"] = json!(level),
            Resolution::Width(width) => parameters["h"] = json!(width),
        }
        parameters
    }

    pub fn mesh(&self) -> Recipe {
        Recipe { bucket: bucket::MESHES, parameters: self.mesh_parameters() }
    }

    pub fn integrals(&self) -> (Recipe, CanonicalKey) {
        let rule = CanonicalKey::new(&self.shape.scatterer, &self.problem.discretisation);
        let parameters = json!({ "geometry": self.geometry, "rule": rule });
        (Recipe { bucket: bucket::INTEGRALS, parameters }, rule)
    }

    /// What the operator V depends on.
    pub fn operator_parameters(&self) -> Value {
        let discretisation = &self.problem.discretisation;
        let mut parameters = self.mesh_parameters();
        parameters["k"] = json!(discretisation.wavenumber);
        parameters["degree"] = json!(discretisation.degree);
        parameters["tolerance"] = json!(discretisation.tolerance);
        parameters["quadrature"] = match discretisation.quadrature {
            Quadrature::Exact => json!("Exact"),
            Quadrature::Barycentre(widths) => json!(widths),
        };
        parameters
    }

    /// What the matrix I − k²Vm depends on.
    pub fn matrix_parameters(&self) -> Value {
        let value = |contrast: &Contrast| match contrast {
            Contrast::Constant(m) => json!([m.re, m.im]),
            Contrast::Varying(formula) => json!({ "formula": formula }),
            // Only the library makes one, and the library does not cache.
            Contrast::Function(_) => Value::Null,
        };
        let mut parameters = self.operator_parameters();
        parameters["m"] = self.problem.contrasts.iter().map(value).collect();
        parameters
    }

    /// A converged solution does not depend on `max_iterations`, so raising that limit redoes
    /// only the solves that stalled.
    pub fn solution(&self, converged: bool) -> Recipe {
        let mut parameters = self.matrix_parameters();
        parameters["incident"] = match &self.problem.incident {
            Incident::PlaneWave(PlaneWave { direction, .. }) => json!({ "plane_wave": direction }),
            Incident::PointSource(PointSource { at }) => json!({ "point_source": at }),
            Incident::Source(Source { density }) => json!({ "source": density }),
        };
        if !converged {
            parameters["max_iterations"] = json!(self.problem.max_iterations);
        }
        Recipe { bucket: bucket::SOLUTIONS, parameters }
    }

    pub fn mesh_label(&self) -> String {
        let discretisation = &self.problem.discretisation;
        let method = match discretisation.method {
            Method::Conforming => String::new(),
            other => format!(" ({other:?})"),
        };
        match discretisation.resolution {
            Resolution::Level(level) => format!("{}{method}, level {level}", self.shape.name),
            Resolution::Width(width) => {
                format!("{}{method}, h = {}", self.shape.name, brief(width))
            }
        }
    }

    /// Such as "Koch, level 8, k = 30, m = 1". Defaults are left out.
    pub fn label(&self) -> String {
        let discretisation = &self.problem.discretisation;
        let mut parts = vec![self.mesh_label()];
        if discretisation.degree > 0 {
            parts.push(format!("degree {}", discretisation.degree));
        } else if &*self.quadrature != "Barycentre(alpha: 1)" {
            parts.push(self.quadrature.to_string());
        }
        parts.push(format!("k = {}, m = {}", brief(discretisation.wavenumber), self.contrast));
        let dimension = self.shape.scatterer.dimension();
        let point = |point: &Point| {
            point[..dimension].iter().map(|&x| brief(x)).collect::<Vec<_>>().join(", ")
        };
        match &self.problem.incident {
            Incident::PlaneWave(PlaneWave { direction, .. }) if direction[dimension - 1] == 1.0 => {
            }
            Incident::PlaneWave(PlaneWave { direction, .. }) => {
                parts.push(format!("direction ({})", point(direction)));
            }
            Incident::PointSource(PointSource { at }) => {
                parts.push(format!("source at ({})", point(at)))
            }
            Incident::Source(_) => parts.push("distributed source".to_owned()),
        }
        parts.join(", ")
    }
}

/// To six significant digits, without trailing zeros.
fn brief(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}
