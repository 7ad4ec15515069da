//! Recognises the tiles that are convex polytopes, such as triangles, boxes and their prisms.
//!
//! If the maps take a polytope to pieces of itself that do not overlap, the pieces fill it, since
//! their volumes add up to its own. It is then the attractor.

use super::facets::{Facet, side};
use super::polytope::Polytope;
use crate::numerics::geometry::{Tile, Vector, sorted_by_value, spread_directions};

/// The directions in which corners are looked for, in the plane and in space.
const DIRECTIONS: [usize; 2] = [16, 48];
const MOST_CORNERS: usize = 12;
/// Shorter lengths, in radii of the tile, are rounding.
const TOLERANCE: f64 = 1e-9;

impl Polytope {
    pub fn of_convex_tile(tile: &Tile) -> Option<Self> {
        let dimension = tile.dimension;
        let tolerance = TOLERANCE * tile.radius;
        let mut corners: Vec<Vector> = Vec::new();
        for direction in spread_directions(dimension, DIRECTIONS[dimension - 2]) {
            let corner = tile.attractor().extreme(&direction);
            if corners.iter().all(|other| (corner - other).norm() > 1e3 * tolerance) {
                corners.push(corner);
            }
            if corners.len() > MOST_CORNERS {
                return None;
            }
        }
        let faces = faces(dimension, &corners, tolerance);
        let pieces: Vec<Vec<Vector>> =
            tile.maps.iter().map(|map| corners.iter().map(|x| map.apply(x)).collect()).collect();
        let is_inside = |x: &Vector| {
            faces.iter().all(|(normal, on_face)| normal.dot(&(x - on_face[0])) < tolerance)
        };
        let is_apart_from_earlier = |(index, piece): (usize, &Vec<Vector>)| {
            let is_apart = |other: &Vec<_>| Self::are_apart(dimension, [piece, other], tolerance);
            pieces[..index].iter().all(is_apart)
        };
        let is_attractor = faces.len() > dimension
            && pieces.iter().flatten().all(is_inside)
            && pieces.iter().enumerate().all(is_apart_from_earlier);
        let facets =
            faces.into_iter().flat_map(|(normal, on_face)| facets(dimension, &normal, &on_face));
        is_attractor.then(|| Self::new(dimension, facets.collect(), corners, true))
    }

    /// Whether a plane separates the convex hulls of two sets of corners, but for a layer `allowed`
    /// thick. It is enough to try the planes that are parallel to two of their edges.
    pub fn are_apart(dimension: usize, hulls: [&[Vector]; 2], allowed: f64) -> bool {
        let chords = hulls.iter().flat_map(|corners| {
            let earlier = move |i: usize| corners[..i].iter().map(move |other| corners[i] - other);
            (0..corners.len()).flat_map(earlier)
        });
        let chords: Vec<Vector> = chords.map(|chord| chord.normalize()).collect();
        let range = |corners: &[Vector], normal: &Vector| {
            let heights = corners.iter().map(|corner| corner.dot(normal));
            heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], x| [a.min(x), b.max(x)])
        };
        let separates = |normal: Vector| {
            normal.try_normalize(1e-6).is_some_and(|normal| {
                let [a, b] = hulls.map(|corners| range(corners, &normal));
                (a[1] - b[0]).min(b[1] - a[0]) <= allowed
            })
        };
        let partners = if dimension == 2 { &[Vector::z()] } else { chords.as_slice() };
        chords.iter().any(|chord| partners.iter().any(|other| separates(chord.cross(other))))
    }
}

/// Each face of the hull of some corners: its outward normal, and the corners on it.
fn faces(dimension: usize, corners: &[Vector], tolerance: f64) -> Vec<(Vector, Vec<Vector>)> {
    let mut faces: Vec<(Vector, Vec<Vector>)> = Vec::new();
    for (a, b) in corners.iter().flat_map(|a| corners.iter().map(move |b| (a, b))) {
        let thirds = if dimension == 2 { &[a + (b - a).norm() * Vector::z()] } else { corners };
        for c in thirds {
            let least = 1e-6 * (b - a).norm() * (c - a).norm();
            let Some(normal) = (b - a).cross(&(c - a)).try_normalize(least) else { continue };
            let height = |x: &Vector| normal.dot(&(x - a));
            let is_new = faces.iter().all(|(other, _)| (normal - other).norm() > 1e-6);
            if is_new && corners.iter().all(|x| height(x) < tolerance) {
                let on_face = corners.iter().filter(|x| height(x) > -tolerance);
                faces.push((normal, on_face.copied().collect()));
            }
        }
    }
    faces
}

fn facets(dimension: usize, normal: &Vector, corners: &[Vector]) -> Vec<Facet> {
    if dimension == 2 {
        let along = Vector::z().cross(normal);
        let corners = sorted_by_value(corners, |corner| corner.dot(&along));
        return vec![side(corners[0], corners[corners.len() - 1])];
    }
    let centre = corners.iter().sum::<Vector>() / corners.len() as f64;
    let first = corners[0] - centre;
    let angle =
        |x: &Vector| libm::atan2(first.cross(&(x - centre)).dot(normal), first.dot(&(x - centre)));
    let corners = sorted_by_value(corners, angle);
    corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]).collect()
}
