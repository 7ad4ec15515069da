//! Why a polygon, a surface or a set of voxels is refused.

use thiserror::Error;

use crate::numerics::digits::rounded_point;
use crate::numerics::geometry::SCALES;

#[derive(Clone, Debug, Error, PartialEq)]
pub enum BodyError {
    #[error("there are {count} {what}, over the limit of {limit}")]
    TooMany { what: &'static str, count: u128, limit: usize },
    #[error("the vertex {0} has a coordinate that is not finite, or is beyond 1e30")]
    BadVertex(String),
    #[error("a size must be positive, between 1e-30 and 1e30, not {0:?}")]
    BadLength(f64),
    #[error("an ellipsoid needs three semi-axes, or two in the plane, not {0}")]
    AxisCount(usize),

    #[error("a polygon needs three vertices that are not on one line")]
    NoArea,
    #[error(
        "the edge from {} to {} crosses or touches that from {} to {}; \
         give the vertices in their order along one outline",
        .0[0], .0[1], .0[2], .0[3]
    )]
    EdgesCross(Box<[String; 4]>),

    #[error("a generator is a chain of points from (0, 0) to (1, 0)")]
    GeneratorEnds,
    #[error(
        "the generator's segment from {} to {} is longer than {limit}; the outline has a limit only \
         if each segment is shorter than the edge that it replaces", ends[0], ends[1]
    )]
    LongSegment { ends: Box<[String; 2]>, limit: f64 },
    #[error(
        "the squares of the generator's lengths add up to {squares:.4}; unless that is below 1, the \
         outline overlaps itself or fills an area, and bounds no shape"
    )]
    FillsThePlane { squares: f64 },
    #[error(
        "the fractal outline crosses itself near {0}; use a generator with a lower or a wider peak"
    )]
    OutlineCrosses(String),

    #[error("a face uses the vertex {index}, but there are {count}, counted from 0")]
    NoSuchVertex { index: usize, count: usize },
    #[error("the surface encloses no volume")]
    NoVolume,
    #[error(
        "the surface is not closed: the edge from {} to {} is open, with {faces} on it{}; \
         mend the mesh, so that each edge joins two triangles",
        ends[0], ends[1], and_others(*others)
    )]
    OpenEdge { ends: Box<[String; 2]>, faces: &'static str, others: usize },
    #[error(
        "the surface crosses itself near {0}; join its solids into one in a mesh editor, \
         or save each alone and put them in an `Overlay`"
    )]
    Crossing(String),
    #[error(
        "two faces lie on each other near {0}; join the solids into one in a mesh editor, \
         or save each alone and put them in an `Overlay`"
    )]
    FacesCoincide(String),

    #[error("an array of voxels has 2 or 3 axes, not {0}")]
    VoxelAxes(usize),
    #[error("a box of {size:?} voxels needs {needed} values, but there are {given}")]
    VoxelCount { size: Vec<usize>, needed: usize, given: usize },
    #[error("every voxel is empty")]
    NoVoxels,
}

fn and_others(count: usize) -> String {
    match count {
        0 => String::new(),
        1 => ", and so is 1 other".to_owned(),
        _ => format!(", and so are {count} others"),
    }
}

/// A point for a message, to seven digits.
pub fn shown(point: &[f64]) -> String {
    rounded_point(point, 0.0, 7)
}

pub fn check_count(what: &'static str, count: u128, limit: usize) -> Result<(), BodyError> {
    if count > limit as u128 { Err(BodyError::TooMany { what, count, limit }) } else { Ok(()) }
}

pub fn check_length(length: f64) -> Result<(), BodyError> {
    if SCALES.contains(&length) { Ok(()) } else { Err(BodyError::BadLength(length)) }
}

/// The longest side of the box that holds some vertices, each of which must be finite.
pub fn checked_extent<const N: usize>(vertices: &[[f64; N]]) -> Result<f64, BodyError> {
    if let Some(bad) = vertices.iter().find(|vertex| !vertex.iter().all(|x| x.abs() < SCALES.end)) {
        return Err(BodyError::BadVertex(shown(bad)));
    }
    let side = |axis: usize| {
        let along = || vertices.iter().map(|vertex| vertex[axis]);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    };
    Ok((0..N).map(side).fold(0.0, f64::max))
}
