//! The lattice of a mesh of cubes, on the axes that its mirrors reverse.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Lattice;
use crate::numerics::geometry::algebra::{Matrix, Vector};
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::tile::Tile;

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
        let along = |axes: [usize; 3]| {
            let column = |axis: usize| Vector::ith(axis, if axis < dimension { side } else { 1.0 });
            Self::with_basis(
                dimension,
                tree,
                shape.map.rotation * Matrix::from_columns(&axes.map(column)),
            )
        };
        let mut axes = [0, 1, 2];
        let size = along(axes).filter(|lattice| lattice.classes.len() == 1)?.size;
        axes.sort_by_key(|&axis| Reverse(size[axis]));
        let lattice = along(axes)?;
        let widest = |&(u, _): &([i64; 3], i64)| {
            let images = lattice.widths.iter().filter(|(v, _)| v.map(i64::abs) == u.map(i64::abs));
            (u, images.map(|&(_, width)| width).max().unwrap_or(0))
        };
        Some(Self { widths: lattice.widths.iter().map(widest).collect(), ..lattice })
    }
}
