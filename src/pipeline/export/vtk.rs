//! Binary legacy VTK. A fractal element is no polygon, so each is a vertex at its barycentre.

use std::io::{self, Write};

use super::Export;

/// Writes a heading, then numbers in the format's big-endian order.
fn section<const N: usize>(
    out: &mut dyn Write,
    heading: &str,
    mut numbers: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    writeln!(out, "{heading}")?;
    numbers.try_for_each(|bytes| out.write_all(&bytes))?;
    writeln!(out)
}

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    const VERTEX: i32 = 1;
    let elements = &export.elements;
    let count = i32::try_from(elements.len()).map_err(io::Error::other)?;
    writeln!(out, "# vtk DataFile Version 4.2\nfracscat solution\nBINARY")?;
    writeln!(out, "DATASET UNSTRUCTURED_GRID")?;
    let points = elements.iter().flat_map(|element| element.barycentre);
    section(out, &format!("POINTS {count} double"), points.map(f64::to_be_bytes))?;
    let cells = (0..count).flat_map(|point| [1, point]).map(i32::to_be_bytes);
    section(out, &format!("CELLS {count} {}", 2 * elements.len()), cells)?;
    section(out, &format!("CELL_TYPES {count}"), (0..count).map(|_| VERTEX.to_be_bytes()))?;

    let has_coverage = !export.coverage.is_empty();
    writeln!(out, "POINT_DATA {count}")?;
    let real_parts = export.means().map(|mean| mean.re.to_be_bytes());
    section(out, "SCALARS re double 1\nLOOKUP_TABLE default", real_parts)?;
    // Readers take only the first SCALARS by default, but every array of a FIELD.
    writeln!(out, "FIELD data {}", 7 + usize::from(has_coverage))?;
    let mut array = |name: &str, width: usize, numbers: &mut dyn Iterator<Item = f64>| {
        section(out, &format!("{name} {width} {count} double"), numbers.map(f64::to_be_bytes))
    };
    array("im", 1, &mut export.means().map(|mean| mean.im))?;
    array("modulus", 1, &mut export.means().map(|mean| mean.norm()))?;
    array("diameter", 1, &mut elements.iter().map(|element| element.diameter))?;
    array("volume", 1, &mut export.volumes.iter().copied())?;
    array("part", 1, &mut elements.iter().map(|element| element.part as f64))?;
    array("coefficients_re", export.per_element, &mut export.coefficients.iter().map(|c| c.re))?;
    array("coefficients_im", export.per_element, &mut export.coefficients.iter().map(|c| c.im))?;
    if has_coverage {
        array("coverage", 1, &mut export.coverage.iter().copied())?;
    }
    Ok(())
}
