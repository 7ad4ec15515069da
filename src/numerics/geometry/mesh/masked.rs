//! Grows the tree of some of the cells of a grid.
//!
//! They are elements of one large square or cube, with 2ⁿ cells along each side.

use std::sync::Arc;

use super::builder::TreeBuilder;
use super::refinement::{DeepCell, Refinement};
use super::tree::Tree;
use crate::numerics::geometry::{CellGrid, Tile, Vector, cells_of, number_in};

/// Which of the cells in a block are kept as they are.
#[derive(Clone, Copy, PartialEq)]
enum Kept {
    None,
    Some,
    All,
}

/// The blocks of one size. They are counted from the large cube's corner, and start at `first`.
struct BlockLevel {
    first: [usize; 3],
    size: [usize; 3],
    kept: Vec<Kept>,
}

impl BlockLevel {
    fn at(&self, block: [usize; 3]) -> Kept {
        let local: [usize; 3] = std::array::from_fn(|i| block[i].wrapping_sub(self.first[i]));
        let is_inside = (0..3).all(|axis| local[axis] < self.size[axis]);
        if is_inside { self.kept[number_in(self.size, local)] } else { Kept::None }
    }

    /// The blocks of twice the side.
    fn doubled(&self, dimension: usize) -> Self {
        let first = self.first.map(|x| x / 2);
        let size = std::array::from_fn(|i| (self.first[i] + self.size[i]).div_ceil(2) - first[i]);
        let of_block = |block: [usize; 3]| {
            let child =
                |n: usize| std::array::from_fn(|i| 2 * (first[i] + block[i]) + (n >> i & 1));
            let children = (0..1 << dimension).map(|number| self.at(child(number)));
            children.reduce(|a, b| if a == b { a } else { Kept::Some }).unwrap_or(Kept::None)
        };
        Self { first, size, kept: cells_of(size).map(of_block).collect() }
    }
}

/// The tree of all the cells of a grid. The first tile is the unit square or cube.
pub fn grid_tree(tiles: &[Arc<Tile>], grid: &CellGrid) -> Tree {
    let mut builder = TreeBuilder::new(tiles, grid.map.ratio * tiles[0].diameter);
    builder.add_cells(grid, &vec![true; grid.len()], &Refinement::default());
    builder.finish()
}

impl TreeBuilder<'_> {
    /// Adds a root with the cells that `mask` keeps, each split to the builder's width or else as
    /// `refinement` says. The builder's first tile is the unit square or cube.
    pub fn add_cells(&mut self, grid: &CellGrid, mask: &[bool], refinement: &Refinement) {
        let (side, first) = grid.within_cube();
        let kept = cells_of(grid.size).zip(mask).map(|(cell, is_kept)| match is_kept {
            true if refinement.split.contains(&(0, cell)) => Kept::Some,
            true => Kept::All,
            false => Kept::None,
        });
        let mut sizes = vec![BlockLevel { first, size: grid.size, kept: kept.collect() }];
        for level in 0..side.ilog2() as usize {
            sizes.push(sizes[level].doubled(grid.dimension));
        }
        let cube = grid.cube();
        let (shape, _) = self.shape_id(0, &cube);
        let root = self.kept_branch(grid, refinement, &sizes, shape, [0; 3]);
        self.add_root(root, cube.shift);
    }

    /// The branch of one block, whose size is the last of `sizes`.
    fn kept_branch(
        &mut self,
        grid: &CellGrid,
        refinement: &Refinement,
        sizes: &[BlockLevel],
        shape: usize,
        block: [usize; 3],
    ) -> Option<usize> {
        let (current, smaller) = sizes.split_last()?;
        match current.at(block) {
            Kept::None => None,
            Kept::All => self.full_branch(shape),
            Kept::Some if smaller.is_empty() => {
                let cell = std::array::from_fn(|i| block[i] - current.first[i]);
                self.refined_branch(grid, refinement, shape, (0, cell))
            }
            Kept::Some => self.split(shape, &|builder, child, offset| {
                builder.kept_branch(
                    grid,
                    refinement,
                    smaller,
                    child,
                    child_of(grid, block, &offset),
                )
            }),
        }
    }

    fn refined_branch(
        &mut self,
        grid: &CellGrid,
        refinement: &Refinement,
        shape: usize,
        (depth, cell): DeepCell,
    ) -> Option<usize> {
        if !refinement.split.contains(&(depth, cell)) {
            return self.full_branch(shape);
        }
        self.split(shape, &|builder, shape, offset| {
            let child = refinement.reached.get(&(depth + 1, child_of(grid, cell, &offset)))?;
            builder.refined_branch(grid, refinement, shape, *child)
        })
    }
}

/// The half-size block whose centre is at this offset from that of a block.
fn child_of(grid: &CellGrid, block: [usize; 3], offset: &Vector) -> [usize; 3] {
    let offset = grid.map.rotation.tr_mul(offset);
    std::array::from_fn(|i| 2 * block[i] + usize::from(offset[i] > 0.0))
}
