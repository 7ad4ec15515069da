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

use super::algebra::{Matrix, SCALES, Vector};
use super::contact::{PairGraph, checked_tile};
use super::description::{Geometry, Ifs, Part};
use super::error::GeometryError;
use super::similarity::Similarity;
use super::tile::{Tile, check_position};
use placed::{PlacedTile, TileUnion};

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
    bounds: OnceLock<[Vector; 2]>,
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

        let placed = TileUnion { tiles: &tiles, parts: &parts };
        let largest_part = placed.largest_part();
        let what = if parts.len() == 1 { "the scatterer" } else { "the largest part" };
        parts.iter().try_for_each(|part| check_position(&part.map.shift, largest_part, what))?;
        let graphs: Vec<_> = tiles.iter().cloned().map(PairGraph::new).collect::<Result<_, _>>()?;
        contacts::refuse_overlaps(placed, &graphs)?;
        Ok(Self {
            dimension,
            diameter: extent::diameter(placed),
            tiles,
            graphs,
            parts,
            largest_part,
            bounds: OnceLock::new(),
            contact_types: OnceLock::new(),
        })
    }

    fn placed(&self) -> TileUnion<'_> {
        TileUnion { tiles: &self.tiles, parts: &self.parts }
    }

    /// How many types the near pairs between parts have. `None` if there seems no end to them, as
    /// where parts of unrelated sizes touch.
    pub fn contact_types(&self) -> Option<usize> {
        *self.contact_types.get_or_init(|| contacts::count_types(self.placed()))
    }

    /// The largest diameter of any part.
    pub fn largest_part(&self) -> f64 {
        self.largest_part
    }

    /// The largest ratio of any map of any tile.
    pub fn largest_ratio(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.largest_ratio()).fold(0.0, f64::max)
    }

    /// The lowest and highest corners of the bounding box.
    pub fn bounds(&self) -> [Vector; 2] {
        *self.bounds.get_or_init(|| extent::bounds(self.placed(), self.dimension))
    }

    /// The isometries about `centre` that take each part, with all its pieces, to a part that is
    /// alike. `are_alike` gets the numbers of the two parts. The identity is always among them.
    pub fn symmetries(
        &self,
        centre: &Vector,
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Vec<Matrix> {
        symmetry::symmetries(self.placed(), centre, &are_alike)
    }
}

#[cfg(test)]
pub fn named_region(name: &str) -> Region {
    Region::new(&super::catalogue::named_tile(name).unwrap().into()).unwrap()
}
