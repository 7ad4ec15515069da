//! One solve, and what people call it.

use std::ops::Deref;

use crate::cache::Key;
use crate::numerics::digits::{rounded, rounded_complex, rounded_point};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::Resolution;
use crate::numerics::{CheckedProblem, Incident, PlaneWave, Point, PointSource, Quadrature};

/// The significant digits of a number in a label.
const DIGITS: usize = 6;

/// One wave of a checked problem on one mesh, which is what the cache holds a solution of.
#[derive(Clone)]
pub struct Solve {
    /// Its `problem` and its `mesh_width` are those of the wave.
    pub checked: CheckedProblem,
    /// The key of its scatterer.
    pub geometry: Key,
}

impl Deref for Solve {
    type Target = CheckedProblem;

    fn deref(&self) -> &CheckedProblem {
        &self.checked
    }
}

impl Solve {
    pub fn mesh_label(&self) -> String {
        let discretisation = &self.problem.discretisation;
        let method = discretisation.method;
        let method =
            if method.is_conforming() { String::new() } else { format!(" ({})", method.name()) };
        let uniform = match discretisation.resolution {
            Resolution::Level(level) => format!("{}{method}, level {level}", self.shape.name),
            Resolution::Width(width) => {
                format!("{}{method}, h = {}", self.shape.name, rounded(width, DIGITS))
            }
        };
        match discretisation.grading.levels {
            0 => uniform,
            levels => format!("{uniform} and {levels} more at the boundary"),
        }
    }

    /// Such as "Koch, level 8, k = 30, m = 1". Defaults are left out.
    pub fn label(&self) -> String {
        let discretisation = &self.problem.discretisation;
        let mut parts = vec![self.mesh_label()];
        if discretisation.degree > 0 {
            parts.push(format!("degree {}", discretisation.degree));
        } else if discretisation.quadrature != Quadrature::Exact {
            parts.push(self.quadrature.text().to_string());
        }
        parts.push(format!("k = {}", rounded(discretisation.wavenumber, DIGITS)));
        parts.push(format!("m = {}", abbreviated(&self.contrast)));
        if discretisation.waves.has_density() {
            parts.push(format!("relative density {}", abbreviated(&self.density)));
        }
        parts.extend(self.incident_label());
        parts
            .extend(self.problem.preconditioner.map(|choice| format!("preconditioner {choice:?}")));
        parts.join(", ")
    }

    fn incident_label(&self) -> Vec<String> {
        let dimension = self.shape.scatterer.dimension();
        let point = |point: &Point| rounded_point(&point[..dimension], 0.0, DIGITS);
        match &self.problem.incident {
            Incident::PlaneWave(PlaneWave { direction, polarisation }) => {
                let is_default = direction[dimension - 1] == 1.0;
                let direction = (!is_default).then(|| format!("direction {}", point(direction)));
                let is_light = self.problem.discretisation.waves.is_transverse();
                let polarisation = match polarisation {
                    Some(field) => {
                        let parts = field.map(|part| rounded_complex(part, DIGITS));
                        Some(format!("polarisation ({})", parts.join(", ")))
                    }
                    None => is_light.then(|| "polarised in the plane".to_owned()),
                };
                direction.into_iter().chain(polarisation).collect()
            }
            Incident::PointSource(PointSource { at }) => vec![format!("source at {}", point(at))],
            Incident::GaussianBeam(beam) => {
                vec![format!(
                    "beam of waist {} along {}",
                    rounded(beam.waist, DIGITS),
                    point(&beam.axis.direction)
                )]
            }
            Incident::Dipole(dipole) => vec![format!("dipole at {}", point(&dipole.at))],
            Incident::Source(_) => vec!["distributed source".to_owned()],
            Incident::Function(_) => Vec::new(),
        }
    }
}
