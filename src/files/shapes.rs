//! Outlines, voxels and the arrays of a surface, whichever format their files are in.

use super::dipoles;
use super::format::check_format;
use super::npy::{self, Array};
use super::picture::{self, PictureOptions};
use super::surface::MOST_VERTICES;
use super::table::{self, DecimalMark, Heading, Headings};
use super::text::text;
use crate::numerics::geometry::{Labels, Point, Polygon, Surface, Voxels, indices};

/// A surface's vertices, from an array.
pub fn vertices(bytes: &[u8]) -> Result<Vec<Point>, String> {
    Array::read(bytes)?.rows(MOST_VERTICES)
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
    if names.are_in(text) {
        return Ok(table::read_whole(text, &names, decimal)?.points);
    }
    let table = columns([0, 1])?;
    let is_flat = || columns([0, 2]).is_ok_and(|z| z.points.iter().all(|p| p[1] == z.points[0][1]));
    if table.width > 2 && !(table.width == 3 && is_flat()) {
        return Err(format!("it has {} columns; head two of them `x` and `y`", table.width));
    }
    Ok(table.points)
}

pub fn voxels(bytes: &[u8], options: PictureOptions) -> Result<Labels, String> {
    check_format(bytes, "a shape file of ADDA or DDSCAT, a .npy array or a PNG")?;
    if bytes.starts_with(picture::MAGIC) {
        picture::read(bytes, options)
    } else if options.inside.is_some() {
        Err("`inside` is for pictures, and this is not a PNG".to_owned())
    } else if bytes.starts_with(npy::MAGIC) {
        labels(&Array::read(bytes)?)
    } else {
        dipoles::read(&text(bytes)?)
    }
}

/// A value for each voxel, or for each material.
pub fn voxel_values(bytes: &[u8]) -> Result<Array<'static>, String> {
    check_format(bytes, "a .npy array")?;
    let array = Array::read(bytes)?;
    if array.shape.len() != 1 {
        Voxels::count(&array.shape).map_err(|error| error.to_string())?;
    }
    array.into_whole()
}

fn labels(array: &Array) -> Result<Labels, String> {
    const VALUES: &str = "for a value in each voxel write `Voxels(index: \"values.npy\", spacing: …)`, \
                          or likewise `m`, `relative_speed` or `relative_density`";
    let count = Voxels::count(&array.shape).map_err(|error| error.to_string())?;
    let values = array.real_values().map_err(|cause| match array.is_complex {
        true => format!("{cause}; {VALUES}"),
        false => cause,
    })?;
    let mut numbers = Vec::with_capacity(count);
    for value in values {
        if value != f64::from(value as u16) {
            return Err(format!(
                "the value at {:?} is {value}, but must be 0 for no material, or a material's \
                 number from 1 to 65,535; save a mask, such as `array > 0.5`, or {VALUES}",
                indices(&array.shape, numbers.len())
            ));
        }
        numbers.push(value as u16);
    }
    Labels::new(&array.shape, &numbers).map_err(|error| error.to_string())
}
