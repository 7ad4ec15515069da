//! Boxes, hexagons and prisms, as unions of tiles on one lattice. All are centred on the origin.
//!
//! A box of any proportions is 8 half-size copies of itself, and so is a triangular prism. But its
//! elements would have its own proportions, so a plate or a column is first cut into tiles that
//! are about as tall as they are wide.

use super::tiles::{cube, triangle};
use crate::numerics::geometry::{
    AffineMap, Body, Geometry, GeometryError, Ifs, Matrix, Part, Point, SCALES, Similarity,
};

/// The most tiles in a shape. Beyond that, the tiles themselves are made longer or flatter.
const MOST_TILES: usize = 4096;
/// The greatest ratio of a tile's longest side to its shortest. Longer tiles have more near pairs.
const MOST_ELONGATION: f64 = 16.0;
/// Lengths that differ by less than this fraction differ only by rounding.
const ROUNDING: f64 = 1e-12;

/// The box with these three sides, or the rectangle with these two.
pub fn cuboid(size: &[f64]) -> Result<Geometry, GeometryError> {
    let dimension = size.len();
    if !(2..=3).contains(&dimension) {
        return Err(GeometryError::SideCount { count: dimension });
    }
    size.iter().try_for_each(|&side| check_length(side))?;
    let counts = tiles_along_sides(size);
    let sides: Point =
        std::array::from_fn(|axis| size.get(axis).map_or(0.0, |side| side / counts[axis] as f64));
    check_elongation(&sides[..dimension])?;

    // The tile's first side is 1, whatever the unit of length.
    let mut tile = cube(dimension);
    for map in &mut tile.maps {
        map.shift = std::array::from_fn(|axis| map.shift[axis] * (sides[axis] / sides[0]));
    }
    let part = |number: usize| {
        let index = [number, number / counts[0], number / (counts[0] * counts[1])];
        let centre = |axis: usize| centred(index[axis] % counts[axis], counts[axis]) * sides[axis];
        let placement = AffineMap::scaling(dimension, sides[0], std::array::from_fn(centre));
        Part::new(tile.clone(), placement)
    };
    Ok(Geometry { parts: (0..counts.iter().product()).map(part).collect() })
}

fn tiles_along_sides(size: &[f64]) -> [usize; 3] {
    let mut wanted_side = size.iter().copied().fold(f64::INFINITY, f64::min);
    loop {
        let count = |axis| size.get(axis).map_or(1, |side| nearest_count(side / wanted_side));
        let counts: [usize; 3] = std::array::from_fn(count);
        if counts.iter().fold(1, |product, &count| count.saturating_mul(product)) <= MOST_TILES {
            return counts;
        }
        wanted_side *= 1.01;
    }
}

/// The regular hexagon of side 1 with a vertex up, as six triangles.
pub fn hexagon() -> Geometry {
    let step = 3f64.sqrt() / 6.0;
    let centres = [(2.0, 0.0), (1.0, 0.5), (-1.0, 0.5), (-2.0, 0.0), (-1.0, -0.5), (1.0, -0.5)];
    let part = |((steps, y), degrees): ((f64, f64), f64)| {
        Part::new(triangle(), AffineMap::plane(1.0, degrees, false, [steps * step, y]))
    };
    let turns = [90.0, 270.0].into_iter().cycle();
    Geometry { parts: centres.into_iter().zip(turns).map(part).collect() }
}

/// A plane shape drawn out along z. Each part of the base gives the same number of parts, in order.
pub fn prism(base: &Geometry, height: f64) -> Result<Geometry, GeometryError> {
    check_length(height)?;
    if base.parts.iter().any(|part| part.body.dimension() != 2) {
        return Err(GeometryError::SolidBase);
    }
    let general = |part: &Part| {
        let body =
            Body::Prism { base: Box::new(Part { starts_layer: false, ..part.clone() }), height };
        Part { body, placement: AffineMap::identity(3), starts_layer: part.starts_layer }
    };
    let tiled = tiled_prism(base, height);
    Ok(tiled.unwrap_or_else(|| Geometry { parts: base.parts.iter().map(general).collect() }))
}

/// A tile, and where it is.
type BasePiece<'a> = (&'a Ifs, AffineMap);

/// The prism as a union of tiles, if it is one.
fn tiled_prism(base: &Geometry, height: f64) -> Option<Geometry> {
    let pieces = base.parts.iter().map(|part| {
        let tile = part.body.tile().filter(|tile| !part.starts_layer && is_four_halves(tile))?;
        Some((tile, part.placement))
    });
    // A plate's base is split until its pieces are no wider than it is thick.
    let mut pieces: Vec<BasePiece> = pieces.collect::<Option<_>>()?;
    let widest = |pieces: &[BasePiece]| pieces.iter().map(width).fold(0.0, f64::max);
    while nearest_count(widest(&pieces) / height) > 1 && 4 * pieces.len() <= MOST_TILES {
        pieces = pieces.iter().flat_map(children).collect();
    }
    // A column is cut into layers.
    let most_layers = (MOST_TILES / pieces.len().max(1)).max(1);
    let layers = nearest_count(height / widest(&pieces)).min(most_layers);
    let thickness = height / layers as f64;

    let mut scales = Vec::new();
    let mut parts = Vec::new();
    for piece @ (tile, placement) in &pieces {
        check_elongation(&[width(piece), thickness]).ok()?;
        let scale = known_value(&mut scales, scale(placement));
        let tile = in_two_layers(tile, thickness / scale);
        for layer in 0..layers {
            let placement = lifted(placement, scale, centred(layer, layers) * thickness);
            parts.push(Part::new(tile.clone(), placement));
        }
    }
    Some(Geometry { parts })
}

/// Whether a tile is four half-size copies of itself, so that its prism is eight.
fn is_four_halves(tile: &Ifs) -> bool {
    tile.maps.len() == 4 && tile.maps.iter().all(|map| (scale(map) - 0.5).abs() < ROUNDING)
}

fn scale(plane_map: &AffineMap) -> f64 {
    Similarity::nearest(2, plane_map).0.ratio
}

/// The larger extent, along x or y, of the maps' fixed points: the side of a triangle or a square.
fn width((tile, placement): &BasePiece) -> f64 {
    let fixed_point = |map: &AffineMap| {
        let map = Similarity::nearest(2, map).0;
        (Matrix::identity() - map.ratio * map.rotation).lu().solve(&map.shift).unwrap_or(map.shift)
    };
    let points: Vec<_> = tile.maps.iter().map(fixed_point).collect();
    let extents = points.iter().flat_map(|a| points.iter().map(move |b| (a - b).amax()));
    scale(placement) * extents.fold(0.0, f64::max)
}

fn children<'a>(
    &(tile, placement): &BasePiece<'a>,
) -> impl Iterator<Item = BasePiece<'a>> + use<'a> {
    tile.maps.iter().map(move |map| (tile, placement.after(map)))
}

/// The maps of the prism of this height on a tile of four halves.
fn in_two_layers(tile: &Ifs, height: f64) -> Ifs {
    let layer = |z: f64| tile.maps.iter().map(move |map| lifted(map, 0.5, z));
    Ifs { dimension: 3, maps: layer(-height / 4.0).chain(layer(height / 4.0)).collect() }
}

/// The map of space that also scales z, and shifts it.
fn lifted(plane_map: &AffineMap, scale: f64, shift: f64) -> AffineMap {
    let mut map = *plane_map;
    map.matrix[2][2] = scale;
    map.shift[2] = shift + 0.0;
    map
}

/// An earlier value that differs only by rounding, if there is one, so that equal pieces share a tile.
fn known_value(known: &mut Vec<f64>, value: f64) -> f64 {
    let earlier = known.iter().copied().find(|other| (other - value).abs() <= ROUNDING * value);
    earlier.unwrap_or_else(|| {
        known.push(value);
        value
    })
}

/// The centre of one of `count` unit cells in a row about the origin.
fn centred(index: usize, count: usize) -> f64 {
    index as f64 - (count - 1) as f64 / 2.0
}

/// The positive whole number whose ratio to `x` is nearest to 1. A tie goes to the smaller.
fn nearest_count(x: f64) -> usize {
    let below = x.floor();
    let is_nearer_above = x * x > below * (below + 1.0) * (1.0 + ROUNDING);
    ((below + f64::from(is_nearer_above)) as usize).max(1)
}

fn check_length(length: f64) -> Result<(), GeometryError> {
    let is_fit = SCALES.contains(&length);
    if is_fit { Ok(()) } else { Err(GeometryError::BadLength { length }) }
}

fn check_elongation(sides: &[f64]) -> Result<(), GeometryError> {
    if sides.iter().all(|a| sides.iter().all(|b| *a <= MOST_ELONGATION * b)) {
        return Ok(());
    }
    Err(GeometryError::TooThin { tiles: MOST_TILES, elongation: MOST_ELONGATION })
}
