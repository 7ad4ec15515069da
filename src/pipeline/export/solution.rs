//! A cached solution with its mesh.
//!
//! This reads only the entry's named arrays and header fields, never the code's own types, so it
//! serves the entries of every release.

use num_complex::Complex64;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::cache::Entry;
use crate::pipeline::stage::{Layout, PlacedElement};

/// What an export needs of a header's `facts`.
#[derive(Deserialize)]
struct ExportedFacts {
    dimension: usize,
    elements: usize,
    tile_volumes: Vec<f64>,
    #[serde(default)]
    components: Vec<String>,
}

pub struct Export {
    /// The entry's key, version, parameters and facts.
    pub(super) description: Value,
    pub(super) dimension: usize,
    pub(super) elements: Vec<PlacedElement>,
    pub(super) volumes: Vec<f64>,
    /// Empty unless the elements are cells of a grid.
    pub(super) coverage: Vec<f64>,
    /// Such as `u`, `v_x` and `v_y`. A scalar wave has one component, whose name is empty.
    pub(super) components: Vec<String>,
    /// Element by element and then component by component, in the element's L²-orthonormal basis,
    /// the constant first.
    pub(super) coefficients: Vec<Complex64>,
    pub(super) basis_size: usize,
    /// The mean of each component of the total field over each element, in the same order.
    pub(super) means: Vec<Complex64>,
}

impl Export {
    /// `None` if the entry is not a solution.
    pub fn read(entry: &Entry) -> Option<Self> {
        let header = &entry.header;
        let ExportedFacts { dimension, elements: count, tile_volumes, mut components } =
            ExportedFacts::deserialize(&header.facts).ok()?;
        if components.is_empty() {
            components.push(String::new());
        }
        let coefficients: Vec<Complex64> = entry.array("coefficients")?;
        let basis_size = coefficients.len().checked_div(count.checked_mul(components.len())?)?;
        let layout = Layout::read(entry)?;
        let is_consistent = matches!(dimension, 2 | 3)
            && basis_size > 0
            && basis_size * count * components.len() == coefficients.len()
            && (layout.coverage.is_empty() || layout.coverage.len() == count);
        let mut elements = is_consistent.then(|| layout.elements(count))??;

        let volume = |element: &PlacedElement| {
            let ratio = element.map[0].iter().map(|x| x * x).sum::<f64>().sqrt();
            Some(tile_volumes.get(element.part)? * ratio.powi(dimension as i32))
        };
        let volumes: Vec<f64> = elements.iter().map(volume).collect::<Option<_>>()?;
        for (element, part) in
            elements.iter_mut().zip(entry.array::<u32>("parts").unwrap_or_default())
        {
            element.part = part as usize;
        }
        // The first basis function is the constant 1/√volume.
        let constants = coefficients.iter().step_by(basis_size).enumerate();
        let means = constants.map(|(i, constant)| constant / volumes[i / components.len()].sqrt());
        Some(Self {
            description: json!({
                "key": header.key,
                "label": header.label,
                "version": header.version,
                "fingerprint": header.fingerprint,
                "parameters": header.parameters,
                "facts": header.facts,
            }),
            dimension,
            elements,
            coverage: layout.coverage,
            means: means.collect(),
            volumes,
            components,
            coefficients,
            basis_size,
        })
    }

    /// Of all the components together.
    pub(super) fn coefficients_per_element(&self) -> usize {
        self.components.len() * self.basis_size
    }
}

/// What the columns of a component, or of a field, start with: `E_x_`, or nothing.
pub(super) fn prefix(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!("{name}_") }
}
