//! The geometries that hold no other: round ones, boxes, and those from files or lists of numbers.

use std::sync::Arc;

use serde::Deserialize;

use crate::files::table::{self, DecimalMark};
use crate::files::{self, Files, MAX_SHAPE_BYTES};
use crate::numerics::geometry::{Body, FractalPolygon, Geometry, Polygon, Surface, cuboid};
use crate::numerics::statement::PlacedParts;
use crate::syntax::{
    Coordinates, Diagnostic, InMemory, Kind, Positive, Value, at_most_one, sweep, vectors,
};

/// The fields that every kind has.
pub const COMMON_FIELDS: &[&str] = &["name"];

const NOT_SWEPT_HERE: &str = "this takes one value here; only a study can sweep a size";

pub fn one_length(list: &Value) -> Result<f64, Diagnostic> {
    match &sweep::expand(list)?[..] {
        [only] => Ok(only.read::<Positive>()?.0),
        _ => Err(list.error(NOT_SWEPT_HERE)),
    }
}

fn one_vector(list: &Value) -> Result<Vec<f64>, Diagnostic> {
    match vectors(list)? {
        [only] => Ok(only.read::<Coordinates>()?.components()),
        _ => Err(list.error(NOT_SWEPT_HERE)),
    }
}

pub fn read_box(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Box")]
    struct WrittenBox {
        size: Value,
    }
    let WrittenBox { size } = value.read_except(COMMON_FIELDS)?;
    Ok(cuboid(&one_vector(&size)?).map_err(|error| size.error(error))?.into())
}

pub fn read_round(value: &Value, dimension: usize) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    enum Round {
        Disc { radius: Value },
        Ball { radius: Value },
    }
    let (Round::Disc { radius } | Round::Ball { radius }) = value.read_except(COMMON_FIELDS)?;
    PlacedParts::ellipsoid(&vec![one_length(&radius)?; dimension]).map_err(|e| radius.error(e))
}

pub fn read_ellipsoid(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Ellipsoid")]
    struct WrittenEllipsoid {
        semi_axes: Value,
    }
    let WrittenEllipsoid { semi_axes } = value.read_except(COMMON_FIELDS)?;
    PlacedParts::ellipsoid(&one_vector(&semi_axes)?).map_err(|error| semi_axes.error(error))
}

pub fn read_polygon(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Polygon")]
    struct WrittenPolygon {
        vertices: Option<Value>,
        file: Option<Value>,
        decimal: Option<DecimalMark>,
    }
    let WrittenPolygon { vertices, file, decimal } = value.read_except(COMMON_FIELDS)?;
    at_most_one(&[&vertices, &file])?;
    let polygon = match (vertices, file) {
        (Some(list), _) => once_in_place(&[&list], "outline", files, &|| {
            Polygon::new(list.read()?).map_err(|error| list.error(error))
        })?,
        (None, Some(file)) => {
            once_in_place(&[&file], &format!("polygon {decimal:?}"), files, &|| {
                read_file(&file, files, table::MAX_BYTES, &|bytes| files::polygon(bytes, decimal))
            })?
        }
        (None, None) => return Err(value.head().error("`Polygon` needs `vertices` or a `file`")),
    };
    Ok(Geometry::from(Body::Polygon(polygon)).into())
}

pub fn read_fractal_polygon(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "FractalPolygon")]
    struct WrittenFractal {
        vertices: Value,
        generator: Value,
    }
    let WrittenFractal { vertices, generator } = value.read_except(COMMON_FIELDS)?;
    let (corners, chain): (Vec<[f64; 2]>, Vec<[f64; 2]>) = (vertices.read()?, generator.read()?);
    let fractal = files.once(&format!("{corners:?}, {chain:?}"), "fractal", &|| {
        Polygon::new(corners.clone()).map_err(|error| vertices.error(error))?;
        FractalPolygon::new(corners.clone(), chain.clone()).map_err(|error| generator.error(error))
    })?;
    Ok(Geometry::from(Body::from(fractal)).into())
}

pub fn read_surface(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Surface")]
    struct WrittenSurface {
        file: Option<Value>,
        vertices: Option<Value>,
        faces: Option<Value>,
    }
    let WrittenSurface { file, vertices, faces } = value.read_except(COMMON_FIELDS)?;
    at_most_one(&[&file, &vertices])?;
    at_most_one(&[&file, &faces])?;
    let surface = match (file, vertices.zip(faces)) {
        (Some(file), _) => once_in_place(&[&file], "surface", files, &|| {
            read_file(&file, files, MAX_SHAPE_BYTES, &files::surface)
        })?,
        (None, Some((vertices, faces))) => {
            once_in_place(&[&vertices, &faces], "mesh", files, &|| {
                let points = listed_or_saved(&vertices, files, files::vertices)?;
                let triangles = listed_or_saved(&faces, files, files::faces)?;
                Surface::new(points, triangles).map_err(|error| faces.error(error))
            })?
        }
        (None, None) => {
            return Err(value.head().error("`Surface` needs a `file`, or `vertices` and `faces`"));
        }
    };
    Ok(Geometry::from(Body::Surface(surface)).into())
}

/// What `parse` makes of the file that a value names, or of the array that stands in for one.
pub fn read_file<T>(
    value: &Value,
    files: &Files,
    limit: u64,
    parse: &dyn Fn(&[u8]) -> Result<T, String>,
) -> Result<T, Diagnostic> {
    match &value.kind {
        Kind::InMemory(InMemory::Array(bytes)) => {
            parse(bytes).map_err(|cause| value.error(format!("the array: {cause}")))
        }
        _ => files.read(&value.read()?, limit, parse),
    }
}

/// A list that is written out, or is in the file that `value` names.
fn listed_or_saved<T: serde::de::DeserializeOwned>(
    value: &Value,
    files: &Files,
    parse: fn(&[u8]) -> Result<T, String>,
) -> Result<T, Diagnostic> {
    match value.kind {
        Kind::Text(_) | Kind::InMemory(_) => read_file(value, files, MAX_SHAPE_BYTES, &parse),
        _ => value.read(),
    }
}

/// Makes something of some lists or files only once, however many sizes a sweep gives it.
pub fn once_in_place<T: 'static>(
    lists: &[&Value],
    kind: &str,
    files: &Files,
    make: &dyn Fn() -> Result<T, Diagnostic>,
) -> Result<Arc<T>, Diagnostic> {
    match lists.iter().map(|list| list.to_ron().ok()).collect::<Option<Vec<_>>>() {
        Some(texts) => files.once(&texts.join(", "), kind, make),
        None => make().map(Arc::new),
    }
}
