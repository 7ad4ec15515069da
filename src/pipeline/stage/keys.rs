//! What each stage of a solve depends on, and so its key in the cache.
//!
//! Every struct is taken apart in full here, so a new field of the problem does not compile until
//! it has a place in a key. It must be left out at its default, or older entries would be lost.

use serde_json::{Value, json};

use super::address::Address;
use super::bucket;
use super::solve::Solve;
use crate::cache::Key;
use crate::numerics::geometry::Resolution;
use crate::numerics::{
    CanonicalKey, Contrast, Discretisation, Incident, PlaneWave, PointSource, Problem, Quadrature,
    Scatterer, Source, Waves,
};

/// Of the maps alone: a built-in tile and the same maps written out are one geometry.
pub fn geometry_key(scatterer: &Scatterer) -> Key {
    Key::of("geometry", &json!(scatterer.geometry()))
}

/// The stages in order. Each depends on all that those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Mesh,
    /// The operator V.
    Operator,
    /// The matrix I − k²Vm.
    Matrix,
    Solution,
    /// A solve that did not converge. Only this depends on `max_iterations`, so raising that
    /// limit redoes only the solves that stalled.
    Stall,
}

fn parameters(geometry: Key, problem: &Problem, stage: Stage) -> Value {
    let Problem { discretisation, contrasts, densities, incident, max_iterations } = problem;
    let Discretisation { waves, wavenumber, method, resolution, degree, quadrature, tolerance } =
        discretisation;
    let mut key = json!({ "geometry": geometry, "method": method });
    match resolution {
        Resolution::Level(level) => key["level"] = json!(level),
        Resolution::Width(width) => key["h"] = json!(width),
    }
    if stage >= Stage::Operator {
        key["k"] = json!(wavenumber);
        key["degree"] = json!(degree);
        key["tolerance"] = json!(tolerance);
        key["quadrature"] = match quadrature {
            Quadrature::Exact => json!("Exact"),
            Quadrature::Barycentre(widths) => json!(widths),
        };
        if *waves != Waves::default() {
            key["waves"] = json!(waves);
        }
    }
    if stage >= Stage::Matrix {
        key["m"] = contrasts.iter().map(material_parameter).collect();
        if !densities.is_empty() {
            key["relative_density"] = densities.iter().map(material_parameter).collect();
        }
    }
    if stage >= Stage::Solution {
        key["incident"] = incident_parameter(incident);
    }
    if stage >= Stage::Stall {
        key["max_iterations"] = json!(max_iterations);
    }
    key
}

fn material_parameter(property: &Contrast) -> Value {
    match property {
        Contrast::Constant(value) => json!([value.re, value.im]),
        Contrast::Varying(formula) => json!({ "formula": formula }),
        // No experiment has one: only the library makes them, and the library does not cache.
        Contrast::Function(_) => Value::Null,
    }
}

fn incident_parameter(incident: &Incident) -> Value {
    match incident {
        Incident::PlaneWave(PlaneWave { direction, polarisation }) => match polarisation {
            None => json!({ "plane_wave": direction }),
            Some(vector) => json!({ "plane_wave": direction, "polarisation": vector }),
        },
        Incident::PointSource(PointSource { at }) => json!({ "point_source": at }),
        Incident::Source(Source { density }) => json!({ "source": density }),
    }
}

impl Solve {
    fn parameters(&self, stage: Stage) -> Value {
        parameters(self.geometry, &self.problem, stage)
    }

    pub fn mesh(&self) -> Address {
        Address { bucket: bucket::MESHES, parameters: self.parameters(Stage::Mesh) }
    }

    pub fn integrals(&self) -> (Address, CanonicalKey) {
        let rule = CanonicalKey::new(&self.shape.scatterer, &self.problem.discretisation);
        let parameters = json!({ "geometry": self.geometry, "rule": rule });
        (Address { bucket: bucket::INTEGRALS, parameters }, rule)
    }

    pub fn operator_parameters(&self) -> Value {
        self.parameters(Stage::Operator)
    }

    pub fn matrix_parameters(&self) -> Value {
        self.parameters(Stage::Matrix)
    }

    pub fn solution(&self, converged: bool) -> Address {
        let stage = if converged { Stage::Solution } else { Stage::Stall };
        Address { bucket: bucket::SOLUTIONS, parameters: self.parameters(stage) }
    }
}
