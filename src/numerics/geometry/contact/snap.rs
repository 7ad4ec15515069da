//! Turns maps typed to a few digits into the exact tile nearest to them.
//!
//! Each level of a hierarchy magnifies a rounding error, so rounded maps have no lattice and no
//! closed pair graph. But a graph found with a loose tolerance says which pairs should be equal,
//! and Gauss–Newton moves the maps as little as it can until they are.

use nalgebra::{DMatrix, DVector};

use super::pair_graph::PairGraph;
use crate::numerics::geometry::algebra::rotation;
use crate::numerics::geometry::tile::TYPING_ERROR;
use crate::numerics::geometry::{GeometryError, Similarity, Tile, Vector, View};

/// Mismatches below this are only the rounding of doubles.
const EXACT: f64 = 1e-11;
/// The step of the finite differences for the Jacobian: the root of the precision of doubles.
const STEP: f64 = 1e-8;
/// Eigenvalues of the normal equations below this part of the largest entry are taken as 0.
const CUTOFF: f64 = 1e-9;
/// The Jacobian is not updated, but each step still gains several digits.
const ITERATIONS: usize = 6;

/// The exact maps nearest to the tile's, or `None` if they are exact already.
pub fn snap_to_exact(
    tile: &Tile,
    graph: &PairGraph,
) -> Result<Option<Vec<Similarity>>, GeometryError> {
    let mut maps = tile.maps.clone();
    let mut residual = mismatches(tile, graph, &maps);
    if residual.amax() < EXACT {
        return Ok(None);
    }
    let unknowns = maps.len() * freedoms(tile);
    let mut jacobian = DMatrix::zeros(residual.len(), unknowns);
    for (index, mut column) in jacobian.column_iter_mut().enumerate() {
        let nudge = DVector::from_fn(unknowns, |i, _| if i == index { STEP } else { 0.0 });
        column.copy_from(
            &((mismatches(tile, graph, &moved(tile, &maps, &nudge)) - &residual) / STEP),
        );
    }
    // Moving, turning or scaling the whole tile changes nothing; the pseudo-inverse ignores that.
    let normal = jacobian.tr_mul(&jacobian);
    let cutoff = CUTOFF * normal.amax();
    let too_far = |miss| GeometryError::TooFewDigits { miss };
    let inverse = normal.pseudo_inverse(cutoff).map_err(|_| too_far(residual.amax()))?;
    for _ in 0..ITERATIONS {
        maps = moved(tile, &maps, &-(&inverse * jacobian.tr_mul(&residual)));
        residual = mismatches(tile, graph, &maps);
    }
    let length = tile.radius + tile.barycentre.norm();
    let moves = maps.iter().zip(&tile.maps).map(|(new, old)| new.distance(old, length) * old.ratio);
    let miss = moves.fold(0.0, f64::max);
    if miss > TYPING_ERROR || residual.amax() > EXACT {
        return Err(too_far(miss.max(residual.amax())));
    }
    Ok(Some(maps))
}

/// The degrees of freedom of one map: its ratio, its shift and its rotation.
fn freedoms(tile: &Tile) -> usize {
    if tile.dimension == 2 { 4 } else { 7 }
}

/// `change` has the freedoms of each map in turn.
fn moved(tile: &Tile, maps: &[Similarity], change: &DVector<f64>) -> Vec<Similarity> {
    let move_one = |(s, d): (&Similarity, &[f64])| {
        let (shift, turn) = match tile.dimension {
            2 => (Vector::new(d[1], d[2], 0.0), Vector::new(0.0, 0.0, d[3])),
            _ => (Vector::new(d[1], d[2], d[3]), Vector::new(d[4], d[5], d[6])),
        };
        Similarity {
            ratio: s.ratio * libm::exp(d[0]),
            rotation: rotation(&turn, turn.norm()) * s.rotation,
            shift: s.shift + tile.radius * shift,
        }
    };
    maps.iter().zip(change.as_slice().chunks(freedoms(tile))).map(move_one).collect()
}

/// How far `maps` are from filling the volume and closing the graph's cycles of touching types.
fn mismatches(tile: &Tile, graph: &PairGraph, maps: &[Similarity]) -> DVector<f64> {
    let total: f64 = maps.iter().map(|s| s.volume_ratio(tile.dimension)).sum();
    let mut residual = vec![total - 1.0];
    let mut found = vec![None; graph.touching.len()];
    found[0] = Some(Similarity::identity());
    let child = |view: View| view.map.map_or(Similarity::identity(), |i| maps[usize::from(i)]);
    // Types are numbered as they were met, so each is reached before it is split.
    for (index, &id) in graph.touching.iter().enumerate() {
        let Some(f) = found[index] else { continue };
        for edge in graph.types.edges(id) {
            let Some(target) = graph.touching_index(edge.target) else { continue };
            let here = child(edge.views[0]).inverse() * f * child(edge.views[1]);
            let there = *found[target].get_or_insert(here);
            let [a, b] = [here, there].map(|map| map.coordinates(tile.radius));
            residual.extend(a.iter().zip(b).map(|(a, b)| a - b));
            if edge.views.iter().all(|view| view.map.is_some()) {
                // Both pieces were split because they were taken to be equal.
                residual.push(libm::log(f.ratio));
            }
        }
    }
    DVector::from_vec(residual)
}
