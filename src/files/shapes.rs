//! From the bytes of a file to a checked shape, whichever format they are in.

use super::image::{self, ImageOptions};
use super::npy::{self, Array};
use super::table::{self, DecimalMark, Heading, Headings};
use super::text::text;
use super::{dipoles, obj, stl};
use crate::numerics::geometry::{Point, Polygon, Surface, Voxels};

/// Each material's number and its voxels, of side 1.
pub type Materials = Vec<(u8, Voxels)>;

/// What a file may be instead, by its first bytes.
const OTHER_FORMATS: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a ZIP archive, as .npz, .3mf and .xlsx files are"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"II*\0", "a TIFF picture"),
    (b"\x89HDF", "an HDF5 file"),
    (b"ply", "a PLY mesh"),
    (b"OFF", "an OFF mesh"),
    (b"glTF", "a glTF scene"),
    (b"ISO-10303", "a STEP model"),
    (b"version https://git-lfs", "a pointer of Git LFS, and not the file itself"),
];

fn check_format(bytes: &[u8], formats: &str) -> Result<(), String> {
    match OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        Some((_, what)) => Err(format!("it is {what}; give {formats}")),
        None if bytes.trim_ascii().is_empty() => Err("the file is empty".to_owned()),
        None => Ok(()),
    }
}

pub fn surface(bytes: &[u8]) -> Result<Surface, String> {
    const FORMATS: &str = "an STL or OBJ file";
    let loose = |corners: Vec<Point>| {
        let triangles = (0..corners.len() as u32 / 3).map(|own| [0, 1, 2].map(|at| 3 * own + at));
        (corners, triangles.collect())
    };
    let (vertices, triangles) = if stl::has_binary_length(bytes) {
        loose(stl::binary(bytes)?)
    } else {
        check_format(bytes, FORMATS)?;
        let has_line = |text: &str, keyword: &str| {
            let mut words = text.lines().filter_map(|line| line.split_whitespace().next());
            words.any(|word| word.eq_ignore_ascii_case(keyword))
        };
        let start = |text: &str| text.lines().take(20).collect::<Vec<_>>().join("\n");
        match text(bytes) {
            Ok(text) if has_line(&start(&text), "facet") => loose(stl::from_text(&text)?),
            Ok(text) if has_line(&text, "v") => obj::read(&text)?,
            _ if bytes.starts_with(npy::MAGIC) => {
                return Err("it is an array; give two, as `vertices:` and `faces:`".to_owned());
            }
            Ok(_) if !bytes.contains(&0) => {
                return Err(format!("it has no triangles; give {FORMATS}"));
            }
            _ => loose(stl::binary(bytes)?),
        }
    };
    Surface::new(vertices, triangles).map_err(|error| error.to_string())
}

/// A surface's vertices, from an array.
pub fn vertices(bytes: &[u8]) -> Result<Vec<Point>, String> {
    Array::read(bytes)?.rows(3 * Surface::MOST_TRIANGLES)
}

/// A surface's triangles, from an array.
pub fn faces(bytes: &[u8]) -> Result<Vec<[u32; 3]>, String> {
    let rows = Array::read(bytes)?.rows::<3>(Surface::MOST_TRIANGLES)?;
    match rows.iter().position(|row| row.iter().any(|&x| x != f64::from(x as u32))) {
        Some(row) => {
            Err(format!("row {row} is {:?}, which are not numbers of vertices", rows[row]))
        }
        None => Ok(rows.into_iter().map(|row| row.map(|x| x as u32)).collect()),
    }
}

pub fn polygon(bytes: &[u8], decimal: Option<DecimalMark>) -> Result<Polygon, String> {
    check_format(bytes, "columns of x and y, as text or in a .npy file")?;
    let vertices = match bytes.starts_with(npy::MAGIC) {
        true => Array::read(bytes)?.rows(Polygon::MOST_VERTICES)?,
        false => outline(&text(bytes)?, decimal)?,
    };
    Polygon::new(vertices).map_err(|error| error.to_string())
}

/// The columns headed x and y, or else the only two. A third that is constant is z.
fn outline(text: &str, decimal: Option<DecimalMark>) -> Result<Vec<[f64; 2]>, String> {
    let names = Headings(["x", "y"].map(|name| Heading::Name(name.to_owned())));
    let columns = |positions: [usize; 2]| {
        table::read_whole(text, &Headings(positions.map(Heading::Position)), decimal)
    };
    let (table, is_named) = match names.are_in(text) {
        true => (table::read_whole(text, &names, decimal)?, true),
        false => (columns([0, 1])?, false),
    };
    let is_flat = || columns([0, 2]).is_ok_and(|z| z.points.iter().all(|p| p[1] == z.points[0][1]));
    if !is_named && table.width > 2 && !(table.width == 3 && is_flat()) {
        return Err(format!("it has {} columns; head two of them `x` and `y`", table.width));
    }
    Ok(table.points)
}

pub fn voxels(bytes: &[u8], options: ImageOptions) -> Result<Materials, String> {
    check_format(bytes, "a shape file of ADDA or DDSCAT, a .npy array or a PNG")?;
    let (size, materials) = if bytes.starts_with(image::MAGIC) {
        image::read(bytes, options)?
    } else if options.inside.is_some() {
        return Err("`inside` is for pictures, and this is not a PNG".to_owned());
    } else if bytes.starts_with(npy::MAGIC) {
        material_array(&Array::read(bytes)?)?
    } else {
        dipoles::read(&text(bytes)?)?
    };
    Voxels::by_material(&size, &materials).map_err(|error| error.to_string())
}

fn material_array(array: &Array) -> Result<(Vec<usize>, Vec<u8>), String> {
    let count = Voxels::count(&array.shape).map_err(|error| error.to_string())?;
    let values = array.values()?;
    let mut materials = Vec::with_capacity(count);
    for value in values {
        if value != f64::from(value as u8) {
            let index = |axis: usize| {
                materials.len() / array.shape[axis + 1..].iter().product::<usize>()
                    % array.shape[axis]
            };
            return Err(format!(
                "the value at {:?} is {value}, but must be 0 for no material, or a material's \
                 number from 1 to 255; save a mask, such as `array > 0.5`",
                (0..array.shape.len()).map(index).collect::<Vec<_>>()
            ));
        }
        materials.push(value as u8);
    }
    Ok((array.shape.clone(), materials))
}
