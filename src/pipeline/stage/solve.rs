//! One solve, and what people call it.

use std::sync::Arc;

use num_complex::Complex64;

use crate::cache::Key;
use crate::experiment::NamedScatterer;
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::Resolution;
use crate::numerics::{Incident, PlaneWave, Point, PointSource, Problem, Quadrature};

/// A problem on a scatterer.
#[derive(Clone, Debug)]
pub struct Solve {
    pub shape: Arc<NamedScatterer>,
    pub geometry: Key,
    pub problem: Problem,
    pub mesh_width: f64,
    /// As written, for people.
    pub contrast: Arc<str>,
    pub density: Arc<str>,
    pub quadrature: Arc<str>,
}

impl Solve {
    pub fn mesh_label(&self) -> String {
        let discretisation = &self.problem.discretisation;
        let method = discretisation.method;
        let method =
            if method.is_conforming() { String::new() } else { format!(" ({})", method.name()) };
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
        } else if discretisation.quadrature != Quadrature::Exact {
            parts.push(self.quadrature.to_string());
        }
        parts.push(format!(
            "k = {}, m = {}",
            brief(discretisation.wavenumber),
            abbreviated(&self.contrast)
        ));
        if discretisation.waves.has_density() {
            parts.push(format!("relative density {}", abbreviated(&self.density)));
        }
        parts.extend(self.incident_label());
        parts.join(", ")
    }

    fn incident_label(&self) -> Vec<String> {
        let dimension = self.shape.scatterer.dimension();
        let point = |point: &Point| {
            point[..dimension].iter().map(|&x| brief(x)).collect::<Vec<_>>().join(", ")
        };
        match &self.problem.incident {
            Incident::PlaneWave(PlaneWave { direction, polarisation }) => {
                let is_default = direction[dimension - 1] == 1.0;
                let direction = (!is_default).then(|| format!("direction ({})", point(direction)));
                let is_light = self.problem.discretisation.waves.is_transverse();
                let polarisation = match polarisation {
                    Some(field) => {
                        Some(format!("polarisation ({})", field.map(brief_complex).join(", ")))
                    }
                    None => is_light.then(|| "polarised in the plane".to_owned()),
                };
                direction.into_iter().chain(polarisation).collect()
            }
            Incident::PointSource(PointSource { at }) => vec![format!("source at ({})", point(at))],
            Incident::Source(_) => vec!["distributed source".to_owned()],
        }
    }
}

fn brief_complex(number: Complex64) -> String {
    let sign = if number.im < 0.0 { '-' } else { '+' };
    let imaginary = format!("{sign}{}i", brief(number.im.abs()));
    brief(number.re) + if number.im == 0.0 { "" } else { &imaginary }
}

/// To six significant digits, without trailing zeros.
fn brief(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}
