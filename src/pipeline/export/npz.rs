//! NumPy's `.npz`: a ZIP archive of `.npy` files, which `numpy.load` reads without pickles.

use std::io::{self, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::solution::Export;
use crate::cache::Array;

/// The magic string of `.npy`, and its version, 1.0.
const NPY_START: &[u8] = b"\x93NUMPY\x01\x00";
/// The format wants the data to start at a multiple of this many bytes.
const NPY_ALIGNMENT: usize = 64;
/// From this many bytes on, a file is written with ZIP's 64-bit sizes.
const LARGE_FILE: usize = 1 << 31;

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    let elements = || export.elements.iter();
    let n = export.dimension;
    let barycentres: Vec<_> = elements().flat_map(|e| &e.barycentre[..n]).copied().collect();
    let diameters: Vec<_> = elements().map(|e| e.diameter).collect();
    let map_rows = elements().flat_map(|e| &e.map[..n]);
    let maps: Vec<_> = map_rows.flat_map(|row| &row[..n]).copied().collect();
    let parts: Vec<_> = elements().map(|e| e.part as u32).collect();
    // A scalar wave's arrays have no axis for the components.
    let count = export.components.len();
    let components = if count > 1 { vec![count] } else { Vec::new() };
    let bases = [&components[..], &[export.basis_size]].concat();
    let mut arrays = vec![
        Array::new("barycentres", &barycentres).in_rows(&[n]),
        Array::new("diameters", &diameters),
        Array::new("volumes", &export.volumes),
        Array::new("maps", &maps).in_rows(&[n, n]),
        Array::new("parts", &parts),
        Array::new("values", &export.means).in_rows(&components),
        Array::new("coefficients", &export.coefficients).in_rows(&bases),
    ];
    if count > 1 {
        arrays.push(texts("components", &export.components, components));
    }
    if !export.coverage.is_empty() {
        arrays.push(Array::new("coverage", &export.coverage));
    }
    arrays.push(texts("description", &[export.description.to_string()], Vec::new()));
    write_npz(&arrays, out)
}

/// NumPy's strings are UTF-32, padded with zeros to one length.
fn texts(name: &str, texts: &[String], shape: Vec<usize>) -> Array<'static> {
    let length = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let mut codes = Vec::new();
    for text in texts {
        codes.extend(text.chars().map(u32::from).chain(std::iter::repeat(0)).take(length));
    }
    let mut array = Array::new(name, &codes).into_owned();
    array.info.element = format!("<U{length}");
    array.info.shape = shape;
    array
}

pub fn write_npz(arrays: &[Array], out: &mut dyn Write) -> io::Result<()> {
    let mut archive = ZipWriter::new_stream(out);
    for array in arrays {
        let options = SimpleFileOptions::default().large_file(array.data.len() >= LARGE_FILE);
        archive.start_file(format!("{}.npy", array.info.name), options)?;
        archive.write_all(&npy_header(array))?;
        archive.write_all(&array.data)?;
    }
    archive.finish()?;
    Ok(())
}

fn npy_header(array: &Array) -> Vec<u8> {
    let shape: String = array.info.shape.iter().map(|length| format!("{length},")).collect();
    let text = format!(
        "{{'descr': '{}', 'fortran_order': False, 'shape': ({shape})}}",
        array.info.element
    );
    let before = NPY_START.len() + size_of::<u16>();
    let length = (before + text.len() + 1).next_multiple_of(NPY_ALIGNMENT) - before;
    let padded = format!("{text:width$}\n", width = length - 1);
    [NPY_START, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
