//! Grows the tree of some of the cells of a grid.
//!
//! They are elements of one large square or cube, with 2ⁿ cells along each side.

use super::builder::TreeBuilder;
use crate::numerics::geometry::{CellGrid, cells_of, number_in};

/// Which of the cells in a block are kept.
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

impl TreeBuilder<'_> {
    /// Adds a root with the cells that `mask` keeps, each split to the builder's width. The
    /// builder's first tile is the unit square or cube.
    pub fn add_cells(&mut self, grid: &CellGrid, mask: &[bool]) {
        let (side, first) = grid.within_cube();
        let kept = mask.iter().map(|&is_kept| if is_kept { Kept::All } else { Kept::None });
        let mut sizes = vec![BlockLevel { first, size: grid.size, kept: kept.collect() }];
        for level in 0..side.ilog2() as usize {
            sizes.push(sizes[level].doubled(grid.dimension));
        }
        let cube = grid.cube();
        let (shape, _) = self.shape_id(0, &cube);
        let root = self.kept_branch(grid, &sizes, shape, [0; 3]);
        self.add_root(root, cube.shift);
    }

    /// The branch of one block, whose size is the last of `sizes`.
    fn kept_branch(
        &mut self,
        grid: &CellGrid,
        sizes: &[BlockLevel],
        shape: usize,
        block: [usize; 3],
    ) -> Option<usize> {
        let (current, smaller) = sizes.split_last()?;
        match current.at(block) {
            Kept::None => None,
            Kept::All => self.full_branch(shape),
            Kept::Some => self.branch(shape, &|builder, child, offset| {
                let offset = grid.map.rotation.tr_mul(&offset);
                let block = std::array::from_fn(|i| 2 * block[i] + usize::from(offset[i] > 0.0));
                builder.kept_branch(grid, smaller, child, block)
            }),
        }
    }
}
