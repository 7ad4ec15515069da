//! NumPy's `.npz`: a ZIP archive of `.npy` files, which `numpy.load` reads without pickles.

use std::io::{self, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Export;
use crate::cache::Array;

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    let (elements, n) = (&export.elements, export.dimension);
    let mut archive = ZipWriter::new_stream(out);
    let mut add = |array: Array| {
        let options = SimpleFileOptions::default().large_file(array.data.len() >= 1 << 31);
        archive.start_file(format!("{}.npy", array.info.name), options)?;
        archive.write_all(&npy_header(&array))?;
        archive.write_all(&array.data)
    };
    let gather = |part: &dyn Fn(&super::PlacedElement, &mut Vec<f64>)| {
        let mut numbers = Vec::new();
        elements.iter().for_each(|element| part(element, &mut numbers));
        numbers
    };
    add(Array::new("barycentres", &gather(&|e, to| to.extend(&e.barycentre[..n]))).in_rows(&[n]))?;
    add(Array::new("diameters", &gather(&|e, to| to.push(e.diameter))))?;
    add(Array::new("volumes", &export.volumes))?;
    let maps = gather(&|e, to| to.extend(e.map[..n].iter().flat_map(|row| &row[..n])));
    add(Array::new("maps", &maps).in_rows(&[n, n]))?;
    add(Array::new("parts", &elements.iter().map(|e| e.part as u32).collect::<Vec<_>>()))?;
    add(Array::new("values", &export.means().collect::<Vec<_>>()))?;
    add(Array::new("coefficients", &export.coefficients).in_rows(&[export.per_element]))?;
    if !export.coverage.is_empty() {
        add(Array::new("coverage", &export.coverage))?;
    }
    // A NumPy string is UTF-32, and a single one has no dimensions.
    let text: Vec<u32> = export.description.to_string().chars().map(u32::from).collect();
    let mut description = Array::new("description", &text);
    (description.info.element, description.info.shape) = (format!("<U{}", text.len()), Vec::new());
    add(description)?;
    archive.finish()?;
    Ok(())
}

fn npy_header(array: &Array) -> Vec<u8> {
    const START: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: String = array.info.shape.iter().map(|length| format!("{length},")).collect();
    let text = format!(
        "{{'descr': '{}', 'fortran_order': False, 'shape': ({shape})}}",
        array.info.element
    );
    // The data must start at a multiple of 64 bytes.
    let length = (START.len() + 2 + text.len() + 1).next_multiple_of(64) - START.len() - 2;
    let padded = format!("{text:width$}\n", width = length - 1);
    [START, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
