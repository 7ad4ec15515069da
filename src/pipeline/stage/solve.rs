//! One solve, and what people call it.

use std::sync::Arc;

use crate::cache::Key;
use crate::experiment::NamedScatterer;
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Incident, PlaneWave, Point, PointSource, Problem};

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
        parts.push(format!(
            "k = {}, m = {}",
            brief(discretisation.wavenumber),
            abbreviated(&self.contrast)
        ));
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
