//! The grids that the cells of a mesh lie on: the whole one, and the finer ones nested in it.

use rustc_hash::FxHashMap;

use super::tree::{Node, Tree};
use crate::numerics::geometry::{CellGrid, Vector, cells_of, exceeds};

/// Split cells that are at most this many steps apart along each axis share a patch.
const NEAR: usize = 2;

/// A grid that holds the children of some neighbouring cells of a coarser one.
#[derive(Debug)]
pub struct Patch {
    pub grid: CellGrid,
    /// The number of times that the whole grid's cells were halved to give its own.
    pub depth: usize,
    /// The box of those coarser cells. The whole grid has none.
    pub parent_grid: Option<CellGrid>,
}

/// A patch, and a cell's number in its grid.
pub type Place = [usize; 2];

#[derive(Debug)]
pub struct Patches {
    /// The whole grid comes first, and each patch comes after the one that it is nested in.
    pub all: Vec<Patch>,
    /// The patch that each split cell's children are in.
    inner: FxHashMap<Place, usize>,
}

impl Patches {
    /// For a tree of the cells of `grid`, whose diameter is `width`, and of their descendants.
    pub fn new(grid: &CellGrid, tree: &Tree, width: f64) -> Self {
        let whole = Patch { grid: *grid, depth: 0, parent_grid: None };
        let mut patches = Self { all: vec![whole], inner: FxHashMap::default() };
        if tree.element_shapes().any(|shape| exceeds(width, shape.diameter)) {
            patches.add_within(tree, 0, tree.cut_at(width));
        }
        patches
    }

    /// Adds the patches that are nested in `outer`, which has these `cells`.
    fn add_within(&mut self, tree: &Tree, outer: usize, cells: Vec<Node>) {
        let Patch { grid, depth, .. } = self.all[outer];
        let split = cells.into_iter().filter(|cell| !tree.is_element(cell));
        let located = split.filter_map(|node| Some((grid.cell_at(&node.centre)?, node)));
        for group in neighbourhoods(located.collect()) {
            let along = |axis: usize| group.iter().map(move |(cell, _)| cell[axis]);
            let low = std::array::from_fn(|axis| along(axis).min().unwrap_or(0));
            let high = std::array::from_fn(|axis| along(axis).max().unwrap_or(0) + 1);
            let (patch, parent_grid) = (self.all.len(), grid.window(low, high));
            self.inner.extend(group.iter().map(|(cell, _)| ([outer, grid.number(*cell)], patch)));
            let children = group.iter().flat_map(|(_, parent)| tree.children(parent)).collect();
            let (grid, parent_grid) = (parent_grid.halved(), Some(parent_grid));
            self.all.push(Patch { grid, depth: depth + 1, parent_grid });
            self.add_within(tree, patch, children);
        }
    }

    pub fn is_uniform(&self) -> bool {
        self.all.len() == 1
    }

    /// The cells that hold a point, from the coarsest to the finest.
    pub fn places(&self, point: &Vector) -> impl Iterator<Item = Place> {
        let within = |patch: usize| Some([patch, self.all[patch].grid.number_at(point)?]);
        std::iter::successors(within(0), move |place| within(self.inner(*place)?))
    }

    /// The patch that a cell's children are in, if it is split.
    pub fn inner(&self, place: Place) -> Option<usize> {
        self.inner.get(&place).copied()
    }
}

/// The groups that near cells join into, in the order of their first cells.
fn neighbourhoods(cells: Vec<([usize; 3], Node)>) -> Vec<Vec<([usize; 3], Node)>> {
    let mut left: FxHashMap<_, _> = cells.iter().copied().collect();
    let mut groups = Vec::new();
    for (first, _) in cells {
        let mut group = Vec::from_iter(left.remove_entry(&first));
        let mut visited = 0;
        while let Some(&(cell, _)) = group.get(visited) {
            let moved =
                |step: [usize; 3]| [0, 1, 2].map(|i| (cell[i] + step[i]).wrapping_sub(NEAR));
            let near = cells_of([2 * NEAR + 1; 3]).map(moved);
            group.extend(near.filter_map(|other| left.remove_entry(&other)));
            visited += 1;
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}
