//! The types of pairs of pieces, found as they are needed.
//!
//! A pair has type f if a similarity takes it to (Ω, fΩ′). Types that differ by symmetries of
//! the two tiles are one.

use std::sync::Arc;

use crate::numerics::geometry::tile::most_upright;
use crate::numerics::geometry::{Interner, Matrix, Similarity, Tile, Vector, View};

/// Pairs that agree this closely, relative to the larger piece, are of one type.
const TOLERANCE: f64 = 1e-8;
/// A direction that lies along no axis and in no mirror of any likely tile.
const GENERIC: Vector = Vector::new(0.9311, 0.3073, 0.1187);

#[derive(Clone, Copy, Debug)]
pub struct PairType {
    pub tiles: [usize; 2],
    pub map: Similarity,
}

/// Two views, of the first and second piece of a pair, that make a pair of type `target`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub views: [View; 2],
    pub target: usize,
}

#[derive(Clone, Debug)]
pub struct PairTypes {
    tiles: Vec<Arc<Tile>>,
    tolerance: f64,
    interner: Interner,
    types: Vec<PairType>,
    /// Empty until the type is split.
    edges: Vec<Vec<Edge>>,
}

impl PairTypes {
    pub fn new(tiles: Vec<Arc<Tile>>) -> Self {
        Self::with_tolerance(tiles, TOLERANCE)
    }

    pub fn with_tolerance(tiles: Vec<Arc<Tile>>, tolerance: f64) -> Self {
        let interner = Interner::new(tolerance);
        Self { tiles, tolerance, interner, types: Vec::new(), edges: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.types.len()
    }

    pub fn get(&self, id: usize) -> &PairType {
        &self.types[id]
    }

    pub fn tile(&self, index: usize) -> &Tile {
        &self.tiles[index]
    }

    /// The distance between the centres over the sum of the radii.
    pub fn separation(&self, pair: &PairType) -> f64 {
        let [first, second] = pair.tiles.map(|i| self.tiles[i].radius);
        pair.map.shift.norm() / (first + pair.map.ratio * second)
    }

    /// The type of a pair, and the symmetries that show it as that type.
    pub fn classify(&mut self, pair: &PairType) -> Edge {
        let (symmetries, map) = self.canonical(pair);
        let (tag, length) = self.key(pair);
        let target = self.interner.intern(tag, &map, length);
        if target == self.types.len() {
            self.types.push(PairType { map, ..*pair });
            self.edges.push(Vec::new());
        }
        Edge { views: symmetries.map(|symmetry| View { map: None, symmetry }), target }
    }

    /// Classifies a pair, and tells whether its type is new.
    pub fn insert(&mut self, pair: &PairType) -> bool {
        let known = self.len();
        self.classify(pair).target == known
    }

    /// The type of a pair, if it has been met.
    pub fn find(&self, pair: &PairType) -> Option<usize> {
        let (tag, length) = self.key(pair);
        self.interner.find(tag, &self.canonical(pair).1, length)
    }

    /// The tag and the length under which the interner holds a pair.
    fn key(&self, pair: &PairType) -> (usize, f64) {
        let [first, second] = pair.tiles;
        let length = self.tiles[first].radius.max(pair.map.ratio * self.tiles[second].radius);
        (first * self.tiles.len() + second, length)
    }

    /// The representative of a pair's type, with the symmetries g and g′ that give it: of all the
    /// maps gᵀ f g′, the greatest in a fixed, generic order.
    fn canonical(&self, pair: &PairType) -> ([u16; 2], Similarity) {
        let [first, second] = pair.tiles.map(|i| &self.tiles[i]);
        let f = &pair.map;
        let height = |g: &Matrix| (g * GENERIC).dot(&f.shift);
        let top = first.symmetries.iter().map(height).fold(f64::NEG_INFINITY, f64::max);
        let mut best_score = f64::NEG_INFINITY;
        let mut best = [0, 0];
        for (i, g) in first.symmetries.iter().enumerate() {
            if height(g) >= top - self.tolerance * first.radius {
                let (j, score) = most_upright(&g.tr_mul(&f.rotation), &second.symmetries);
                if score > best_score + self.tolerance {
                    best_score = score;
                    best = [i, j];
                }
            }
        }
        let g = first.symmetries[best[0]];
        let h = second.symmetries[best[1]];
        let map = Similarity {
            ratio: f.ratio,
            rotation: g.tr_mul(&f.rotation) * h,
            shift: g.tr_mul(&f.shift),
        };
        (best.map(|number| number as u16), map)
    }

    /// The edges found by [`Self::split`].
    pub fn edges(&self, id: usize) -> &[Edge] {
        &self.edges[id]
    }

    /// Splits the larger piece, or both if they are equal, and classifies the pairs of children.
    pub fn split(&mut self, id: usize) {
        if !self.edges[id].is_empty() {
            return;
        }
        let pair = self.types[id];
        let [first, second] = pair.tiles.map(|i| self.tiles[i].clone());
        let excess = libm::log(pair.map.ratio * second.diameter / first.diameter);
        let views = |tile: &Tile, split: bool| -> Vec<View> {
            if split { tile.child_views().collect() } else { vec![View::WHOLE] }
        };
        let inner_views = views(&second, excess > -self.tolerance);
        for outer in views(&first, excess < self.tolerance) {
            let seen_from_child = first.view(outer).inverse() * pair.map;
            for &inner in &inner_views {
                let mut edge =
                    self.classify(&PairType { map: seen_from_child * second.view(inner), ..pair });
                edge.views[0].map = outer.map;
                edge.views[1].map = inner.map;
                self.edges[id].push(edge);
            }
        }
    }
}
