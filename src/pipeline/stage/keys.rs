//! What each stage of a solve depends on, and so its key in the cache.
//!
//! Every struct is taken apart in full here, so a new field of the problem does not compile until
//! it has a place in a key. It must be left out at its default, or older entries would be lost.

use serde_json::{Value, json};

use super::address::Address;
use super::bucket;
use super::solve::Solve;
use crate::cache::{Key, StaleEntries};
use crate::numerics::geometry::{Body, Geometry, Part, Resolution};
use crate::numerics::{
    CanonicalKey, CheckedScatterer, Contrast, Dipole, Discretisation, GaussianBeam, Incident,
    PlaneWave, PointSource, Quadrature, VolumeSource, WaveProblem, Waves,
};

/// The key depends on the maps alone: a built-in tile and its maps written out are one geometry.
pub fn geometry_key(scatterer: &CheckedScatterer) -> Key {
    Key::of("geometry", &geometry_maps(scatterer))
}

/// A geometry as its key and the entries of its meshes hold it.
pub fn geometry_maps(scatterer: &CheckedScatterer) -> Value {
    let Geometry { parts } = scatterer.geometry();
    json!({ "parts": Value::from_iter(parts.iter().map(part_parameter)) })
}

fn part_parameter(Part { body, placement, starts_layer }: &Part) -> Value {
    let body = match body {
        Body::Tile(tile) => json!(tile),
        Body::Ellipsoid(semi_axes) => json!({ "Ellipsoid": semi_axes }),
        Body::Polygon(polygon) => json!({ "Polygon": polygon }),
        Body::FractalPolygon(fractal) => json!({ "FractalPolygon": fractal }),
        Body::Surface(surface) => json!({ "Surface": surface }),
        Body::Voxels(voxels) => json!({ "Voxels": voxels }),
        Body::Prism { base, height } => {
            json!({ "Prism": { "base": part_parameter(base), "height": height } })
        }
    };
    let mut key = json!({ "tile": body, "placement": placement });
    if *starts_layer {
        key["starts_layer"] = json!(true);
    }
    key
}

/// The stages in order. Each depends on all that those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum KeyedStage {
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

fn parameters(geometry: Key, problem: &WaveProblem, stage: KeyedStage) -> Value {
    let WaveProblem {
        discretisation,
        contrasts,
        densities,
        incident,
        preconditioner,
        max_iterations,
        may_immerse: _,
    } = problem;
    let Discretisation {
        waves,
        wavenumber,
        method,
        resolution,
        grading,
        degree,
        quadrature,
        tolerance,
    } = discretisation;
    let mut key = json!({ "geometry": geometry, "method": method });
    match resolution {
        Resolution::Level(level) => key["level"] = json!(level),
        Resolution::Width(width) => key["h"] = json!(width),
    }
    if grading.levels > 0 {
        key["grading"] = json!(grading);
    }
    if stage >= KeyedStage::Operator {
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
    if stage >= KeyedStage::Matrix {
        key["m"] = contrasts.iter().map(material_parameter).collect();
        if let Some(choice) = preconditioner {
            key["preconditioner"] = json!(choice);
        }
        if !densities.is_empty() {
            key["relative_density"] = densities.iter().map(material_parameter).collect();
        }
    }
    if stage >= KeyedStage::Solution {
        key["incident"] = incident_parameter(incident);
    }
    if stage >= KeyedStage::Stall {
        key["max_iterations"] = json!(max_iterations);
    }
    key
}

fn material_parameter(property: &Contrast) -> Value {
    match property {
        Contrast::Constant(value) => json!([value.re, value.im]),
        Contrast::Varying(formula) => json!({ "formula": formula }),
        Contrast::Voxelwise(values) => json!({ "voxels": values }),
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
        Incident::GaussianBeam(GaussianBeam { axis, waist, focus }) => {
            json!({ "beam": incident_parameter(&Incident::PlaneWave(*axis)), "waist": waist, "focus": focus })
        }
        Incident::Dipole(Dipole { at, moment }) => json!({ "dipole": at, "moment": moment }),
        Incident::PointSource(PointSource { at }) => json!({ "point_source": at }),
        Incident::Source(VolumeSource { density }) => json!({ "source": density }),
        // As for a material, only the library makes one.
        Incident::Function(_) => Value::Null,
    }
}

impl Solve {
    fn parameters(&self, stage: KeyedStage) -> Value {
        parameters(self.geometry, &self.problem, stage)
    }

    pub fn mesh(&self) -> Address {
        Address { bucket: bucket::MESHES, parameters: self.parameters(KeyedStage::Mesh) }
    }

    pub fn integrals(&self) -> (Address, CanonicalKey) {
        let rule = CanonicalKey::new(&self.shape.scatterer, &self.problem.discretisation);
        let parameters = json!({ "geometry": self.geometry, "rule": rule });
        (Address { bucket: bucket::INTEGRALS, parameters }, rule)
    }

    pub fn operator_parameters(&self) -> Value {
        self.parameters(KeyedStage::Operator)
    }

    pub fn matrix_parameters(&self) -> Value {
        self.parameters(KeyedStage::Matrix)
    }

    pub fn solution(&self, converged: bool) -> Address {
        let stage = if converged { KeyedStage::Solution } else { KeyedStage::Stall };
        Address { bucket: bucket::SOLUTIONS, parameters: self.parameters(stage) }
    }

    /// The keys of its solutions, converged or stalled, that other versions rounded otherwise.
    pub fn stale_keys(&self, stale: &StaleEntries) -> Vec<Key> {
        stale.add_geometry(self.geometry, &|| geometry_maps(&self.shape.scatterer));
        let stages = [KeyedStage::Solution, KeyedStage::Stall];
        stages.map(|stage| stale.keys(bucket::SOLUTIONS, &self.parameters(stage))).concat()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use num_complex::Complex64;

    use super::*;
    use crate::numerics::geometry::Method;
    use crate::numerics::tests::{constant, formula, scalar_problem, varying};
    use crate::numerics::{PreconditionerChoice, Widths};

    const STAGES: [KeyedStage; 5] = [
        KeyedStage::Mesh,
        KeyedStage::Operator,
        KeyedStage::Matrix,
        KeyedStage::Solution,
        KeyedStage::Stall,
    ];
    const WIDTHS: Widths = Widths { regular: 0.1, singular: 0.1, smooth: 0.1, source: 0.1 };

    fn problem() -> WaveProblem {
        let mut problem = scalar_problem(vec![constant(1.0, 0.0)], 2, 0);
        problem.discretisation.wavenumber = 3.0;
        problem.discretisation.tolerance = 1e-8;
        set_widths(&mut problem, WIDTHS);
        WaveProblem { incident: Incident::along([0.0, 0.0, 1.0]), max_iterations: 100, ..problem }
    }

    fn polarised(y: Complex64) -> Incident {
        let polarisation = Some([0.6.into(), y, Complex64::ZERO]);
        Incident::PlaneWave(PlaneWave { direction: [0.0, 0.0, 1.0], polarisation })
    }

    fn set_widths(problem: &mut WaveProblem, widths: Widths) {
        problem.discretisation.quadrature = Quadrature::Barycentre(widths);
    }

    #[test]
    fn every_field_changes_the_key_of_its_stage_and_of_no_earlier_one() {
        use KeyedStage::{Matrix, Mesh, Operator, Solution, Stall};
        type Alteration = fn(&mut WaveProblem);
        let changes: &[(KeyedStage, Alteration)] = &[
            (Mesh, |p| p.discretisation.method = Method::BoundingBox),
            (Mesh, |p| p.discretisation.resolution = Resolution::Level(3)),
            (Mesh, |p| p.discretisation.resolution = Resolution::Width(2.0)),
            (Mesh, |p| p.discretisation.grading.levels = 1),
            (Operator, |p| p.discretisation.waves = Waves::Sound),
            (Operator, |p| p.discretisation.waves = Waves::Light),
            (Operator, |p| p.discretisation.wavenumber = 3.0f64.next_up()),
            (Operator, |p| p.discretisation.degree = 1),
            (Operator, |p| p.discretisation.tolerance = 1e-9),
            (Operator, |p| p.discretisation.quadrature = Quadrature::Exact),
            (Operator, |p| set_widths(p, Widths { regular: 0.2, ..WIDTHS })),
            (Operator, |p| set_widths(p, Widths { singular: 0.2, ..WIDTHS })),
            (Operator, |p| set_widths(p, Widths { smooth: 0.2, ..WIDTHS })),
            (Operator, |p| set_widths(p, Widths { source: 0.2, ..WIDTHS })),
            (Matrix, |p| p.contrasts = vec![constant(2.0, 0.0)]),
            (Matrix, |p| p.contrasts = vec![constant(1.0, 1e-30)]),
            (Matrix, |p| p.contrasts.push(constant(1.0, 0.0))),
            (Matrix, |p| p.contrasts = vec![varying("x")]),
            (Matrix, |p| p.contrasts = vec![varying("y")]),
            (Matrix, |p| p.preconditioner = Some(PreconditionerChoice::Off)),
            (Matrix, |p| p.densities = vec![constant(2.0, 0.0)]),
            (Matrix, |p| p.densities = vec![constant(3.0, 0.0)]),
            (Matrix, |p| p.densities = vec![varying("x")]),
            (Solution, |p| p.incident = Incident::along([0.0, 1.0, 0.0])),
            (Solution, |p| p.incident = polarised(Complex64::new(0.8, 0.0))),
            (Solution, |p| p.incident = polarised(Complex64::new(0.0, 0.8))),
            (Solution, |p| p.incident = Incident::PointSource(PointSource { at: [0.0, 0.0, 1.0] })),
            (Solution, |p| p.incident = Incident::PointSource(PointSource { at: [0.0, 0.0, 2.0] })),
            (Solution, |p| p.incident = Incident::Source(VolumeSource { density: formula("x") })),
            (Solution, |p| p.incident = Incident::Source(VolumeSource { density: formula("y") })),
            (Stall, |p| p.max_iterations = 101),
        ];
        let keys = |geometry: &[u8], problem: &WaveProblem| {
            STAGES.map(|stage| Key::of("", &parameters(Key::of_bytes(geometry), problem, stage)))
        };
        let unchanged = keys(b"shape", &problem());
        let mut seen: HashSet<Key> = unchanged.into();
        assert!(keys(b"another shape", &problem()).into_iter().all(|key| seen.insert(key)));
        for (number, (first, change)) in changes.iter().enumerate() {
            let mut changed = problem();
            change(&mut changed);
            for ((stage, key), old) in STAGES.iter().zip(keys(b"shape", &changed)).zip(unchanged) {
                let is_right = if stage < first { key == old } else { seen.insert(key) };
                assert!(is_right, "change {number}");
            }
        }
    }
}
