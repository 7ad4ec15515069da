//! A checked geometry: tiles with their pair graphs, and where their copies are.

use std::sync::{Arc, OnceLock};

use super::Vector;
use super::contact::inner_piece;
use super::contact::{PairGraph, PairType, PairTypes};
use super::contact::{Solid, TOLERANCE, overlap};
use super::description::{Geometry, Ifs};
use super::error::GeometryError;
use super::similarity::Similarity;
use super::tile::Tile;
use crate::numerics::geometry::{cube, triangle};

const MOST_CONTACT_TYPES: usize = 100_000;

#[derive(Clone, Copy, Debug)]
pub struct PlacedTile {
    pub tile: usize,
    /// From the tile centred on its barycentre.
    pub map: Similarity,
}

#[derive(Debug)]
pub struct Region {
    pub dimension: usize,
    /// The distinct tiles.
    pub tiles: Vec<Arc<Tile>>,
    pub graphs: Vec<PairGraph>,
    pub parts: Vec<PlacedTile>,
    pub diameter: f64,
    bounds: OnceLock<[Vector; 2]>,
    contact_types: OnceLock<Option<usize>>,
}

impl Region {
    pub fn new(geometry: &Geometry) -> Result<Self, GeometryError> {
        let dimension = geometry.parts.first().map_or(0, |part| part.tile.dimension);
        if !(2..=3).contains(&dimension)
            || geometry.parts.iter().any(|p| p.tile.dimension != dimension)
        {
            return Err(GeometryError::MixedParts);
        }
        let mut distinct: Vec<&Ifs> = Vec::new();
        let (mut tiles, mut parts) = (Vec::new(), Vec::new());
        for (index, part) in geometry.parts.iter().enumerate() {
            let tile = distinct.iter().position(|&ifs| *ifs == part.tile).unwrap_or(distinct.len());
            if tile == distinct.len() {
                distinct.push(&part.tile);
                tiles.push(Tile::new(&part.tile)?);
            }
            let (placement, defect) = Similarity::nearest(dimension, &part.placement);
            if !((1e-30..1e30).contains(&placement.ratio)
                && defect < 1e-9
                && placement.shift.norm() < 1e30)
            {
                return Err(GeometryError::BadPlacement { part: index + 1 });
            }
            parts.push(PlacedTile {
                tile,
                map: placement * Similarity::translation(tiles[tile].barycentre),
            });
        }
        let graphs = tiles.iter().cloned().map(PairGraph::new).collect::<Result<_, _>>()?;
        let (bounds, contact_types) = Default::default();
        let mut region =
            Self { dimension, tiles, graphs, parts, diameter: 0.0, bounds, contact_types };
        region.refuse_overlaps()?;
        region.diameter = region.measure_diameter();
        Ok(region)
    }

    fn refuse_overlaps(&self) -> Result<(), GeometryError> {
        let cores: Vec<OnceLock<Similarity>> = vec![OnceLock::new(); self.tiles.len()];
        let solid = |part: &PlacedTile| {
            let tile = &self.tiles[part.tile];
            let core = || inner_piece(&self.graphs[part.tile]).unwrap_or(Similarity::identity());
            Solid { tile, placement: part.map, core: *cores[part.tile].get_or_init(core) }
        };
        for (second, b) in self.parts.iter().enumerate() {
            for (first, a) in self.parts[..second].iter().enumerate() {
                let near = (a.map.shift - b.map.shift).norm() < self.radius(a) + self.radius(b);
                if near && overlap([&solid(a), &solid(b)]) {
                    let (first, second) = (first + 1, second + 1);
                    return Err(GeometryError::PartsOverlap {
                        first,
                        second,
                        tolerance: TOLERANCE,
                    });
                }
            }
        }
        Ok(())
    }

    /// How many types the near pairs between parts have. `None` if there seems no end to them, as
    /// where parts of unrelated sizes touch.
    pub fn contact_types(&self) -> Option<usize> {
        *self.contact_types.get_or_init(|| {
            let mut types = PairTypes::new(self.tiles.clone());
            for (index, b) in self.parts.iter().enumerate() {
                for a in &self.parts[..index] {
                    let pair = PairType { tiles: [a.tile, b.tile], map: a.map.inverse() * b.map };
                    if types.separation(&pair) <= 1.0 {
                        types.classify(&pair);
                    }
                }
            }
            for id in 0..MOST_CONTACT_TYPES {
                if id == types.len() {
                    return Some(id);
                } else if types.len() > MOST_CONTACT_TYPES {
                    break;
                } else if types.separation(types.get(id)) <= 1.0 {
                    types.split(id);
                }
            }
            None
        })
    }

    fn radius(&self, part: &PlacedTile) -> f64 {
        part.map.ratio * self.tiles[part.tile].radius
    }

    fn measure_diameter(&self) -> f64 {
        let apart = |a: &PlacedTile, b: &PlacedTile| (a.map.shift - b.map.shift).norm();
        let pairs = || {
            self.parts
                .iter()
                .enumerate()
                .flat_map(|(i, a)| self.parts[..i].iter().map(move |b| (a, b)))
        };
        let mut diameter = pairs().map(|(a, b)| apart(a, b)).fold(self.largest_part(), f64::max);
        for (a, b) in pairs() {
            if apart(a, b) + self.radius(a) + self.radius(b) > diameter {
                let [first, second] = [a, b].map(|part| self.tiles[part.tile].attractor());
                diameter = diameter.max(first.farthest(&second, [a.map, b.map]));
            }
        }
        diameter
    }

    /// The largest diameter of any part.
    pub fn largest_part(&self) -> f64 {
        self.parts
            .iter()
            .map(|part| part.map.ratio * self.tiles[part.tile].diameter)
            .fold(0.0, f64::max)
    }

    pub fn largest_ratio(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.largest_ratio()).fold(0.0, f64::max)
    }

    /// The lowest and highest corners of the bounding box.
    pub fn bounds(&self) -> [Vector; 2] {
        let reach = |axis: usize, sign: f64| {
            let part_reach = |part: &PlacedTile| {
                self.tiles[part.tile].attractor().maximum(part.map, |x| sign * x[axis])
            };
            if axis < self.dimension {
                sign * self.parts.iter().map(part_reach).fold(f64::NEG_INFINITY, f64::max)
            } else {
                0.0
            }
        };
        *self
            .bounds
            .get_or_init(|| [-1.0, 1.0].map(|sign| Vector::from_fn(|axis, _| reach(axis, sign))))
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.parts.iter().any(|part| self.tiles[part.tile].contains(&part.map.apply_inverse(point)))
    }

    /// The map from the standard Koch Snowflake to this region, if it is one, however it was written.
    pub fn as_snowflake(&self) -> Option<Similarity> {
        let [part] = self.parts.as_slice() else { return None };
        let tile = &self.tiles[part.tile];
        let tip = tile.maps.iter().min_by(|a, b| a.ratio.total_cmp(&b.ratio))?.shift;
        let count =
            |ratio: f64| tile.maps.iter().filter(|s| (s.ratio - ratio).abs() < 1e-9).count();
        let is_snowflake = self.dimension == 2
            && tile.symmetries.len() == 12
            && (count(1.0 / 3.0), count(1.0 / 3f64.sqrt())) == (6, 1);
        // The standard one has a tip straight up. Of the six turns that fit, take the least.
        let sixth = std::f64::consts::FRAC_PI_3;
        let turn = (-tip.x).atan2(tip.y);
        let turn =
            nalgebra::Rotation3::new(Vector::z() * (turn - (turn / sixth + 1e-6).round() * sixth));
        is_snowflake.then(|| {
            part.map * Similarity::linear(tile.diameter * 3f64.sqrt() / 2.0, turn.into_inner())
        })
    }

    /// The region whose tile gives the triangles of a prefractal.
    pub fn triangle() -> Result<Self, GeometryError> {
        Self::new(&triangle().into())
    }

    /// The region whose tile gives the cells of a bounding box.
    pub fn cube(dimension: usize) -> Result<Self, GeometryError> {
        Self::new(&cube(dimension).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::named_region;
    use crate::numerics::geometry::named_tile;
    use crate::numerics::geometry::{AffineMap, Part};

    fn pair(name: &str, second: AffineMap) -> Result<Region, GeometryError> {
        let tile = named_tile(name).unwrap();
        let first = AffineMap::identity(tile.dimension);
        let parts = [first, second].map(|placement| Part { tile: tile.clone(), placement });
        Region::new(&Geometry { parts: parts.to_vec() })
    }

    #[test]
    fn parts_may_touch_but_not_overlap() {
        let at = |scale, degrees, x, y| AffineMap::plane(scale, degrees, false, [x, y]);
        assert!(pair("Square", at(0.7, 0.0, 0.85, 0.1)).is_ok());
        assert!(pair("Square", at(0.7, 0.0, 0.845, 0.1)).is_err());
        assert!(pair("Square", at(0.01, 20.0, 0.1, 0.1)).is_err());
        assert!(pair("Fudgeflake", at(1.0, 0.0, 1.0, 0.0)).is_ok());
        assert!(pair("Fudgeflake", at(1.0, 0.0, 0.99, 0.0)).is_err());
        assert!(pair("Koch", at(1.0, 0.0, 0.0, 1.1547005)).is_ok());
        assert!(pair("Koch", at(1.0, 0.0, 0.0, 1.14)).is_err());
        let along = |x| AffineMap::space(1.0, 0.0, [0.0, 0.0, 1.0], [x, 0.0, 0.0]);
        for name in ["Cube", "TwistedTile"] {
            assert!(pair(name, along(1.0)).is_ok(), "{name}");
            assert!(pair(name, along(0.95)).is_err(), "{name}");
        }
    }

    #[test]
    fn a_union_has_the_diameter_and_bounds_of_the_whole() {
        let region = pair("Square", AffineMap::plane(1.0, 0.0, false, [2.0, 0.0])).unwrap();
        assert!((region.diameter - 10f64.sqrt()).abs() < 1e-12);
        assert!((region.bounds()[1] - Vector::new(2.5, 0.5, 0.0)).norm() < 1e-12);
    }

    #[test]
    fn points_are_located_against_the_true_boundary() {
        let koch = named_region("Koch");
        assert!(koch.contains(&Vector::new(0.1, 0.0, 0.0)));
        assert!(koch.contains(&Vector::new(0.0, 0.577, 0.0)));
        assert!(!koch.contains(&Vector::new(0.34, 0.0, 0.0)));
    }
}
