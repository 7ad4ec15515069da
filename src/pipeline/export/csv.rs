//! CSV, with a row for each element.

use std::io::{self, Write};

use num_complex::Complex64;

use super::solution::{Export, prefix};
use crate::numerics::formula::COORDINATES;

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", headings(export).join(","))?;
    let means = export.means.chunks(export.components.len());
    let coefficients = export.coefficients.chunks(export.coefficients_per_element());
    let rows = export.elements.iter().zip(means).zip(coefficients);
    for (index, ((element, means), coefficients)) in rows.enumerate() {
        write!(out, "{index},{}", element.part)?;
        let parts = |z: &Complex64| [z.re, z.im];
        let numbers = (element.barycentre.into_iter().take(export.dimension))
            .chain([element.diameter, export.volumes[index]])
            .chain(means.iter().flat_map(parts))
            .chain(export.coverage.get(index).copied())
            .chain(coefficients.iter().flat_map(parts));
        for number in numbers {
            write!(out, ",{number:?}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn headings(export: &Export) -> Vec<String> {
    let axes = &COORDINATES[..export.dimension];
    let geometry = [&["element", "part"], axes, &["diameter", "volume"]].concat();
    let mut headings: Vec<_> = geometry.into_iter().map(String::from).collect();
    let parts = |start: String| [format!("{start}re"), format!("{start}im")];
    let prefixes = || export.components.iter().map(|name| prefix(name));
    headings.extend(prefixes().flat_map(parts));
    if !export.coverage.is_empty() {
        headings.push("coverage".to_owned());
    }
    for prefix in prefixes() {
        headings.extend((0..export.basis_size).flat_map(|i| parts(format!("{prefix}c{i}_"))));
    }
    headings
}
