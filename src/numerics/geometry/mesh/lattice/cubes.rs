//! The lattice of a mesh of cubes, on the axes that its mirrors reverse.

use std::sync::Arc;

use super::Lattice;
use crate::numerics::geometry::{Matrix, Tile, Tree, Vector, sorted_by_value};

impl Lattice {
    /// The lattice of a mesh whose elements are all equal cubes or squares on one grid. Its axes
    /// are the cubes' own, the longest first, and its widths hold for their mirror images too.
    pub fn of_cubes(tiles: &[Arc<Tile>], tree: &Tree) -> Option<Self> {
        let shape = tree.element_shapes().next()?;
        let tile = &tiles[shape.tile];
        if !tile.is_cube() {
            return None;
        }
        let dimension = tile.dimension;
        let side = 2.0 * shape.radius / (dimension as f64).sqrt();
        let along = |axes: &[usize]| {
            let column = |axis: usize| Vector::ith(axis, if axis < dimension { side } else { 1.0 });
            let columns = Matrix::from_columns(&[0, 1, 2].map(|i| column(axes[i])));
            Self::with_basis(dimension, tree, shape.map.rotation * columns)
        };
        let size = along(&[0, 1, 2]).filter(|lattice| lattice.classes.len() == 1)?.size;
        let lattice = along(&sorted_by_value(&[0, 1, 2], |&axis| -(size[axis] as f64)))?;
        let widest = |&(u, _): &([i64; 3], i64)| {
            let images = lattice.widths.iter().filter(|(v, _)| v.map(i64::abs) == u.map(i64::abs));
            (u, images.map(|&(_, width)| width).max().unwrap_or(0))
        };
        Some(Self { widths: lattice.widths.iter().map(widest).collect(), ..lattice })
    }
}
