//! The part of a tile's volume that lies on one side of a plane.
//!
//! The profile G(u, t) is the part with u · y < t. Since the tile is the union of its children,
//! G(u, t) = Σ pᵢ G(Aᵢᵀu, (t − u · δᵢ) / ρᵢ). So its table in t comes from the children's shorter ones.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::numerics::geometry::algebra::Vector;
use crate::numerics::geometry::similarity::Similarity;
use crate::numerics::geometry::tile::Tile;

/// The steps of a table in a unit of length. A piece's table spans its diameter.
const STEPS_PER_UNIT: f64 = 1024.0;
/// Interpolation blurs a flat side, and leaves less than this many steps' worth of volume beyond it.
const BLUR: f64 = 2.0;
/// Directions that agree to the reciprocal of this share a table.
const DIRECTION_KEYS: f64 = 1e8;

/// The tables of one tile, made as they are needed.
pub struct Profiles<'a> {
    tile: &'a Tile,
    /// By direction and number of steps.
    tables: FxHashMap<([i32; 3], usize), Rc<[f64]>>,
}

impl<'a> Profiles<'a> {
    pub fn new(tile: &'a Tile) -> Self {
        Self { tile, tables: FxHashMap::default() }
    }

    /// The part of a piece whose coordinate along `axis` is below `line`.
    pub fn below(&mut self, piece: &Similarity, axis: usize, line: f64) -> f64 {
        let radius = piece.ratio * self.tile.radius;
        let table = self.table(&piece.rotation.row(axis).transpose(), radius);
        let share = interpolate(&table, (line - piece.shift[axis]) / radius);
        // So a piece that only touches the line is wholly on one side of it.
        let is_blur = share.min(1.0 - share) < BLUR / table.len() as f64;
        if is_blur { share.round() } else { share }
    }

    /// G at equal steps across the ball of a piece with this radius.
    fn table(&mut self, direction: &Vector, radius: f64) -> Rc<[f64]> {
        let steps = (2.0 * radius * STEPS_PER_UNIT) as usize;
        if steps < 2 {
            return Rc::new([0.0, 1.0]);
        }
        let key = (direction.map(|x| (x * DIRECTION_KEYS) as i32).into(), steps);
        if let Some(table) = self.tables.get(&key) {
            return table.clone();
        }
        let tile = self.tile;
        let mut values = vec![0.0; steps + 1];
        for map in &tile.maps {
            let child = self.table(&map.rotation.tr_mul(direction), radius * map.ratio);
            let centre = direction.dot(&map.shift) / tile.radius;
            let weight = map.volume_ratio(tile.dimension);
            for (step, value) in values.iter_mut().enumerate() {
                let position = 2.0 * step as f64 / steps as f64 - 1.0;
                *value += weight * interpolate(&child, (position - centre) / map.ratio);
            }
        }
        self.tables.entry(key).or_insert(values.into()).clone()
    }
}

/// A table spans the positions from −1 to 1.
fn interpolate(table: &[f64], position: f64) -> f64 {
    if position.abs() >= 1.0 {
        return f64::from(position > 0.0);
    }
    let steps = (position + 1.0) / 2.0 * (table.len() - 1) as f64;
    let step = (steps as usize).min(table.len() - 2);
    table[step] + (steps - step as f64) * (table[step + 1] - table[step])
}
