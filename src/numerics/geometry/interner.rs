//! Numbers similarities so that those equal to a tolerance share a number.
//!
//! Their coordinates are projected onto a line, which is cut into cells and hashed.

use rustc_hash::FxHashMap;

use super::similarity::Similarity;

/// Unrelated weights, so that distinct similarities seldom project together. They sum to under 1.
const PROJECTION: [f64; 13] = [
    0.0617, 0.0913, 0.0431, 0.0759, 0.0283, 0.0547, 0.0871, 0.0369, 0.0673, 0.0199, 0.1523, 0.1187,
    0.1361,
];

/// Each similarity comes with a tag, and those with different tags never match.
#[derive(Clone, Debug)]
pub struct Interner {
    tolerance: f64,
    /// The latest entry of each cell of the projection; it links to the one before.
    cells: FxHashMap<(usize, i64), usize>,
    entries: Vec<([f64; 13], Option<usize>)>,
}

impl Interner {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, cells: FxHashMap::default(), entries: Vec::new() }
    }

    fn cell_position(&self, coordinates: &[f64; 13]) -> f64 {
        let projection: f64 = coordinates.iter().zip(PROJECTION).map(|(x, w)| x * w).sum();
        projection / (2.0 * self.tolerance)
    }

    /// The number of a similarity, if it has one. Shifts are compared relative to `length`.
    pub fn find(&self, tag: usize, map: &Similarity, length: f64) -> Option<usize> {
        let wanted = map.coordinates(length);
        // A match is within half a cell, so it is in one of the two nearest.
        let upper = self.cell_position(&wanted).round() as i64;
        [upper.saturating_sub(1), upper].into_iter().find_map(|cell| {
            let latest = self.cells.get(&(tag, cell)).copied();
            std::iter::successors(latest, |&id| self.entries[id].1).find(|&id| {
                self.entries[id].0.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= self.tolerance)
            })
        })
    }

    /// The number of a similarity. A new one gets the next number, counting from 0.
    pub fn intern(&mut self, tag: usize, map: &Similarity, length: f64) -> usize {
        self.find(tag, map, length).unwrap_or_else(|| {
            let id = self.entries.len();
            let coordinates = map.coordinates(length);
            let cell = self.cell_position(&coordinates).floor() as i64;
            let previous = self.cells.insert((tag, cell), id);
            self.entries.push((coordinates, previous));
            id
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::algebra::Vector;

    #[test]
    fn close_values_match_across_every_rounding_boundary() {
        let at = |x: f64| Similarity::translation(Vector::new(x, x, x));
        for step in 0..500 {
            let mut interner = Interner::new(1e-3);
            let x = f64::from(step) * 1e-4;
            assert_eq!(interner.intern(0, &at(x), 1.0), 0);
            assert_eq!(interner.find(0, &at(x + 9e-4), 1.0), Some(0));
            assert_eq!(interner.find(0, &at(x - 9e-4), 1.0), Some(0));
            assert_eq!(interner.find(0, &at(x + 2e-3), 1.0), None);
            assert_eq!(interner.find(1, &at(x), 1.0), None);
        }
    }
}
