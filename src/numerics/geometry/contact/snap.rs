//! Turns maps typed to a few digits into the exact tile nearest to them.
//!
//! Each level of a hierarchy magnifies a rounding error, so rounded maps have no lattice and no
//! closed pair graph. But a graph found with a loose tolerance says which pairs should be equal,
//! and Gauss–Newton moves the maps as little as it can until they are.

use nalgebra::{DMatrix, DVector, Rotation3};

use super::pair_graph::PairGraph;
use crate::numerics::geometry::{GeometryError, Similarity, TYPING_ERROR, Tile, Vector, View};

const EXACT: f64 = 1e-11;

/// `None` if the maps are exact already.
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
    let step = 1e-8;
    let mut jacobian = DMatrix::zeros(residual.len(), unknowns);
    for (index, mut column) in jacobian.column_iter_mut().enumerate() {
        let nudge = DVector::from_fn(unknowns, |i, _| if i == index { step } else { 0.0 });
        column.copy_from(
            &((mismatches(tile, graph, &moved(tile, &maps, &nudge)) - &residual) / step),
        );
    }
    // Moving, turning or scaling the whole tile changes nothing; the pseudo-inverse ignores that.
    let normal = jacobian.tr_mul(&jacobian);
    let cutoff = 1e-9 * normal.amax();
    let too_far = |miss| GeometryError::TooFewDigits { miss };
    let inverse = normal.pseudo_inverse(cutoff).map_err(|_| too_far(residual.amax()))?;
    for _ in 0..6 {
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

/// A ratio, a shift and a rotation for each map.
fn freedoms(tile: &Tile) -> usize {
    if tile.dimension == 2 { 4 } else { 7 }
}

fn moved(tile: &Tile, maps: &[Similarity], change: &DVector<f64>) -> Vec<Similarity> {
    let move_one = |(s, d): (&Similarity, &[f64])| {
        let (shift, turn) = match tile.dimension {
            2 => (Vector::new(d[1], d[2], 0.0), Vector::new(0.0, 0.0, d[3])),
            _ => (Vector::new(d[1], d[2], d[3]), Vector::new(d[4], d[5], d[6])),
        };
        Similarity {
            ratio: s.ratio * d[0].exp(),
            rotation: Rotation3::new(turn) * s.rotation,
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
            let (a, b) = (here.coordinates(tile.radius), there.coordinates(tile.radius));
            residual.extend(a.iter().zip(b).map(|(a, b)| a - b));
            if edge.views.iter().all(|view| view.map.is_some()) {
                // Both pieces were split because they were taken to be equal.
                residual.push(f.ratio.ln());
            }
        }
    }
    DVector::from_vec(residual)
}
