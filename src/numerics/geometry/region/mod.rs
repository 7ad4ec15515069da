//! A checked union of tiles: the tiles with their pair graphs, and where their copies are.
//!
//! A region says only where the scatterer is. It knows nothing of meshes or methods.

mod contacts;
mod extent;
mod placed;
mod symmetry;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use super::contact::checked_tile;
use super::{
    Geometry, GeometryError, Ifs, PairGraph, Part, SCALES, Similarity, Tile, check_position,
};
use placed::PlacedTile;

/// How far a placement may be from a similarity. Placements are computed, so only rounding is allowed.
const PLACEMENT_DEFECT: f64 = 1e-9;

impl Part {
    /// The placement as a similarity. `number` names the part in the message, if it is none.
    pub fn checked_placement(&self, number: usize) -> Result<Similarity, GeometryError> {
        let (placement, defect) = Similarity::nearest(self.body.dimension(), &self.placement);
        let is_similarity = defect < PLACEMENT_DEFECT && placement.shift.sum().is_finite();
        let is_fit = is_similarity && SCALES.contains(&placement.ratio);
        if is_fit { Ok(placement) } else { Err(GeometryError::BadPlacement { part: number }) }
    }
}

#[derive(Debug)]
pub struct Region {
    pub dimension: usize,
    /// The distinct tiles.
    pub tiles: Vec<Arc<Tile>>,
    /// One for each tile.
    pub graphs: Vec<PairGraph>,
    pub parts: Vec<PlacedTile>,
    pub diameter: f64,
    largest_part: f64,
    contact_types: OnceLock<Option<usize>>,
}

impl Region {
    /// Refuses maps that are not a tile, and parts that overlap.
    pub fn new(geometry: &Geometry) -> Result<Self, GeometryError> {
        let dimension = geometry.dimension()?;
        let mut distinct: Vec<&Ifs> = Vec::new();
        let mut tiles = Vec::new();
        let mut parts = Vec::new();
        for (number, part) in (1..).zip(&geometry.parts) {
            let ifs = part.body.tile().ok_or(GeometryError::NotTiled)?;
            let tile = distinct.iter().position(|&known| known == ifs).unwrap_or(distinct.len());
            if tile == distinct.len() {
                distinct.push(ifs);
                tiles.push(checked_tile(ifs)?);
            }
            let placement = part.checked_placement(number)?;
            let map = placement * Similarity::translation(tiles[tile].barycentre);
            parts.push(PlacedTile { tile, map });
        }

        let diameters = parts.iter().map(|part| part.map.ratio * tiles[part.tile].diameter);
        let largest_part = diameters.fold(0.0, f64::max);
        let what = if parts.len() == 1 { "the scatterer" } else { "the largest part" };
        parts.iter().try_for_each(|part| check_position(&part.map.shift, largest_part, what))?;
        let mut region = Self {
            dimension,
            graphs: tiles.iter().cloned().map(PairGraph::new).collect::<Result<_, _>>()?,
            tiles,
            parts,
            diameter: largest_part,
            largest_part,
            contact_types: OnceLock::new(),
        };
        region.refuse_overlaps()?;
        region.diameter = region.find_diameter();
        Ok(region)
    }

    /// The largest diameter of any part.
    pub fn largest_part(&self) -> f64 {
        self.largest_part
    }

    /// The largest ratio of any map of any tile.
    pub fn largest_ratio(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.largest_ratio()).fold(0.0, f64::max)
    }
}
