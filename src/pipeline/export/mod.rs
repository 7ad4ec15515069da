//! A cached solution with its mesh, in formats that other programs read.
//!
//! This reads only the entry's named arrays and header fields, never the code's own types, so it
//! serves the entries of every release.

mod csv;
mod npz;
mod vtk;

use std::io::{self, Write};

use num_complex::Complex64;
use serde_json::{Value, json};

use super::stage::{Layout, PlacedElement};
use crate::cache::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Npz,
    Csv,
    Vtk,
}

pub struct Export {
    /// The entry's key, version, parameters and facts.
    description: Value,
    dimension: usize,
    elements: Vec<PlacedElement>,
    volumes: Vec<f64>,
    /// Empty unless the mesh is a bounding box.
    coverage: Vec<f64>,
    /// Element by element, in each one's L²-orthonormal basis, the constant first.
    coefficients: Vec<Complex64>,
    per_element: usize,
}

impl Export {
    /// `None` if the entry is not a solution.
    pub fn read(entry: &Entry) -> Option<Self> {
        let header = &entry.header;
        let whole = |name: &str| header.facts[name].as_u64().map(|number| number as usize);
        let dimension = whole("dimension").filter(|n| matches!(n, 2 | 3))?;
        let coefficients: Vec<Complex64> = entry.array("coefficients")?;
        let count = whole("elements").filter(|count| (1..=coefficients.len()).contains(count))?;
        let layout = Layout::read(entry)?;
        let elements = layout.elements(count)?;
        let volume = |element: &PlacedElement| {
            let ratio = element.map[0].iter().map(|x| x * x).sum::<f64>().sqrt();
            Some(
                header.facts["tile_volumes"][element.part].as_f64()? * ratio.powi(dimension as i32),
            )
        };
        (layout.coverage.is_empty() || layout.coverage.len() == count).then_some(())?;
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
            volumes: elements.iter().map(volume).collect::<Option<_>>()?,
            elements,
            coverage: layout.coverage,
            per_element: coefficients.len() / count,
            coefficients,
        })
    }

    pub fn write(&self, format: ExportFormat, out: &mut dyn Write) -> io::Result<()> {
        match format {
            ExportFormat::Npz => npz::write(self, out),
            ExportFormat::Csv => csv::write(self, out),
            ExportFormat::Vtk => vtk::write(self, out),
        }
    }

    /// The mean of the total field over each element.
    fn means(&self) -> impl Iterator<Item = Complex64> {
        let constants = self.coefficients.iter().step_by(self.per_element);
        constants.zip(&self.volumes).map(|(constant, volume)| constant / volume.sqrt())
    }
}
