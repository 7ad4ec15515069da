//! The part of a tile's volume that lies on one side of a plane, and where that part is.
//!
//! The profile G(u, t) is the fraction with u · y < t. Since the tile is the union of its children,
//! G(u, t) = Σ pᵢ G(Aᵢᵀu, (t − u · δᵢ) / ρᵢ). So its table in t comes from the children's.

use std::rc::Rc;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::numerics::array::lock;
use crate::numerics::geometry::{Tile, Vector};

/// Directions that agree to the reciprocal of this share a table.
const DIRECTION_KEYS: f64 = 1e9;

pub fn direction_key(direction: &Vector) -> [i32; 3] {
    direction.map(|x| (x * DIRECTION_KEYS).round() as i32).into()
}

/// The farthest that one tile reaches in each direction so far, in radii.
#[derive(Default)]
pub struct Reaches(Mutex<FxHashMap<[i32; 3], f64>>);

impl Reaches {
    /// It is found for the rounded direction, so it does not depend on which thread asks first.
    pub fn along(&self, tile: &Tile, direction: &Vector) -> f64 {
        let key = direction_key(direction);
        let earlier = lock(&self.0).get(&key).copied();
        earlier.unwrap_or_else(|| {
            let rounded = Vector::from(key.map(f64::from)).normalize();
            let reach = tile.attractor().extreme(&rounded).dot(&rounded) / tile.radius;
            *lock(&self.0).entry(key).or_insert(reach)
        })
    }
}

/// The tables of one tile, made as they are needed. Each spans the tile's ball, from t = −1 to 1.
pub struct ProfileTables<'a> {
    tile: &'a Tile,
    /// By direction and number of steps.
    tables: FxHashMap<([i32; 3], usize), Rc<[f64]>>,
}

pub struct VolumeProfile {
    shares: Rc<[f64]>,
    /// The integral of G up to each step.
    integrals: Vec<f64>,
    /// The least and the greatest t on the tile.
    pub range: [f64; 2],
}

impl VolumeProfile {
    /// The fraction of the volume below t, and the integral of t over that part.
    pub fn below(&self, t: f64) -> [f64; 2] {
        let share = interpolate(&self.shares, t);
        [share, t * share - interpolate(&self.integrals, t.min(1.0 - 1e-12))]
    }
}

impl<'a> ProfileTables<'a> {
    pub fn new(tile: &'a Tile) -> Self {
        Self { tile, tables: FxHashMap::default() }
    }

    pub fn profile(&mut self, direction: &Vector, steps: usize, range: [f64; 2]) -> VolumeProfile {
        let shares = self.table(direction, steps);
        let areas = shares.windows(2).scan(0.0, |sum, pair| {
            *sum += (pair[0] + pair[1]) / steps as f64;
            Some(*sum)
        });
        VolumeProfile { integrals: std::iter::once(0.0).chain(areas).collect(), shares, range }
    }

    fn table(&mut self, direction: &Vector, steps: usize) -> Rc<[f64]> {
        if steps < 2 {
            return Rc::new([0.0, 1.0]);
        }
        let key = (direction_key(direction), steps);
        if let Some(table) = self.tables.get(&key) {
            return table.clone();
        }
        let tile = self.tile;
        let mut values = vec![0.0; steps + 1];
        for map in &tile.maps {
            let child_steps = (steps as f64 * map.ratio) as usize;
            let child = self.table(&map.rotation.tr_mul(direction), child_steps);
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

fn interpolate(table: &[f64], position: f64) -> f64 {
    if position.abs() >= 1.0 {
        return f64::from(position > 0.0);
    }
    let steps = (position + 1.0) / 2.0 * (table.len() - 1) as f64;
    let step = (steps as usize).min(table.len() - 2);
    table[step] + (steps - step as f64) * (table[step + 1] - table[step])
}
