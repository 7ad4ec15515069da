//! Binary legacy VTK. A fractal element is no polygon, so each is a vertex at its barycentre.

use std::io::{self, Write};

use num_complex::Complex64;

use super::solution::{Export, prefix};

/// VTK's number for a cell that is one point.
const VERTEX: i32 = 1;

/// An array with `width` numbers for each element.
struct PointArray<'a> {
    name: String,
    width: usize,
    numbers: Box<dyn Iterator<Item = f64> + 'a>,
}

impl<'a> PointArray<'a> {
    fn new(name: &str, width: usize, numbers: impl Iterator<Item = f64> + 'a) -> Self {
        Self { name: name.to_owned(), width, numbers: Box::new(numbers) }
    }
}

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    let elements = &export.elements;
    let count = i32::try_from(elements.len()).map_err(io::Error::other)?;
    writeln!(out, "# vtk DataFile Version 4.2\nfracscat solution\nBINARY")?;
    writeln!(out, "DATASET UNSTRUCTURED_GRID")?;
    let points = elements.iter().flat_map(|element| element.barycentre);
    section(out, &format!("POINTS {count} double"), points.map(f64::to_be_bytes))?;
    let cells = (0..count).flat_map(|point| [1, point]).map(i32::to_be_bytes);
    section(out, &format!("CELLS {count} {}", 2 * elements.len()), cells)?;
    section(out, &format!("CELL_TYPES {count}"), (0..count).map(|_| VERTEX.to_be_bytes()))?;

    writeln!(out, "POINT_DATA {count}")?;
    // Viewers colour by the first SCALARS, and skip any other, but read every array of a FIELD.
    let mut arrays = point_arrays(export).into_iter();
    if let Some(PointArray { name, width, numbers }) = arrays.next() {
        let heading = format!("SCALARS {name} double {width}\nLOOKUP_TABLE default");
        section(out, &heading, numbers.map(f64::to_be_bytes))?;
    }
    writeln!(out, "FIELD data {}", arrays.len())?;
    arrays.try_for_each(|PointArray { name, width, numbers }| {
        section(out, &format!("{name} {width} {count} double"), numbers.map(f64::to_be_bytes))
    })
}

fn point_arrays(export: &Export) -> Vec<PointArray<'_>> {
    let mut arrays = field_arrays(export);
    let elements = || export.elements.iter();
    let coefficients = || export.coefficients.iter();
    let width = export.coefficients_per_element();
    arrays.extend([
        PointArray::new("diameter", 1, elements().map(|element| element.diameter)),
        PointArray::new("volume", 1, export.volumes.iter().copied()),
        PointArray::new("part", 1, elements().map(|element| element.part as f64)),
        PointArray::new("coefficients_re", width, coefficients().map(|c| c.re)),
        PointArray::new("coefficients_im", width, coefficients().map(|c| c.im)),
    ]);
    if !export.coverage.is_empty() {
        arrays.push(PointArray::new("coverage", 1, export.coverage.iter().copied()));
    }
    arrays
}

/// The real part, imaginary part and modulus of each field. The components `E_x` and `E_y` make
/// one field, `E`, and a vector has three numbers even in the plane, so that viewers draw arrows.
fn field_arrays(export: &Export) -> Vec<PointArray<'_>> {
    let fields: Vec<_> = export.components.iter().filter_map(|c| c.split('_').next()).collect();
    let mut arrays = Vec::new();
    let mut start = 0;
    for field in fields.chunk_by(|a, b| a == b) {
        let range = start..start + field.len();
        start = range.end;
        let width = if field.len() > 1 { 3 } else { 1 };
        let values = export.means.chunks(fields.len()).map(move |means| &means[range.clone()]);
        let padded = values.clone().flat_map(move |value| {
            value.iter().copied().chain(std::iter::repeat(Complex64::ZERO)).take(width)
        });
        let modulus = |value: &[Complex64]| value.iter().map(|z| z.norm()).fold(0.0, f64::hypot);
        let name = |part: &str| prefix(field[0]) + part;
        arrays.extend([
            PointArray::new(&name("re"), width, padded.clone().map(|z| z.re)),
            PointArray::new(&name("im"), width, padded.map(|z| z.im)),
            PointArray::new(&name("modulus"), 1, values.map(modulus)),
        ]);
    }
    arrays
}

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
