//! Grows the tree of a mesh by splitting tiles.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tree::{Branch, Child, Node, Shape, Tree};
use crate::numerics::geometry::tile::most_upright;
use crate::numerics::geometry::{Interner, Similarity, Tile, Vector, View, exceeds};

/// Shapes whose maps agree this closely are one.
const TOLERANCE: f64 = 1e-9;

/// The mesh L_h of some tiles. Each root is a tile's number and its placement.
pub fn full_tree(
    tiles: &[Arc<Tile>],
    roots: impl IntoIterator<Item = (usize, Similarity)>,
    width: f64,
) -> Tree {
    let mut builder = TreeBuilder::new(tiles, width);
    for (tile, map) in roots {
        let (shape, _) = builder.shape_id(tile, &map);
        let branch = builder.full_branch(shape);
        builder.add_root(branch, map.shift);
    }
    builder.finish()
}

type Grow<'a> = &'a dyn Fn(&mut TreeBuilder, usize, Vector) -> Option<usize>;

/// Grows a [`Tree`], sharing equal shapes and equal branches.
pub struct TreeBuilder<'a> {
    tiles: &'a [Arc<Tile>],
    width: f64,
    tree: Tree,
    shape_ids: Interner,
    full_branches: FxHashMap<usize, usize>,
    branch_ids: FxHashMap<(usize, Vec<(View, usize)>), usize>,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(tiles: &'a [Arc<Tile>], width: f64) -> Self {
        Self {
            tiles,
            width,
            tree: Tree::default(),
            shape_ids: Interner::new(TOLERANCE),
            full_branches: FxHashMap::default(),
            branch_ids: FxHashMap::default(),
        }
    }

    /// The shape of a placed tile, and the symmetry that turns `map` into that shape's.
    pub fn shape_id(&mut self, tile_index: usize, map: &Similarity) -> (usize, u16) {
        let tile = &self.tiles[tile_index];
        let (symmetry, _) = most_upright(&map.rotation, &tile.symmetries);
        let map = Similarity::linear(map.ratio, map.rotation * tile.symmetries[symmetry]);
        let id = self.shape_ids.intern(tile_index, &map, 1.0);
        if id == self.tree.shapes.len() {
            self.tree.shapes.push(Shape::new(tile_index, tile, &map));
        }
        (id, symmetry as u16)
    }

    pub fn shape(&self, id: usize) -> Shape {
        self.tree.shapes[id]
    }

    /// Splits a shape that is too wide. `grow` gets each child's shape and offset, and gives its
    /// branch, or `None` to leave it out.
    pub fn branch(&mut self, id: usize, grow: Grow) -> Option<usize> {
        let is_too_wide = exceeds(self.shape(id).diameter, self.width);
        if is_too_wide { self.split(id, grow) } else { Some(self.element(id)) }
    }

    /// The branch of a shape that is not split.
    pub fn element(&mut self, id: usize) -> usize {
        self.shared(id, Vec::new())
    }

    /// The same for a shape of any width.
    pub fn split(&mut self, id: usize, grow: Grow) -> Option<usize> {
        let shape = self.shape(id);
        let mut children = Vec::new();
        for (index, map) in self.tiles[shape.tile].children(shape.map).enumerate() {
            let (child, symmetry) = self.shape_id(shape.tile, &map);
            let view = View { symmetry, ..View::child(index) };
            if let Some(branch) = grow(self, child, map.shift) {
                children.push(Child { view, branch, offset: map.shift });
            }
        }
        (!children.is_empty()).then(|| self.shared(id, children))
    }

    /// The number of a branch, which is stored unless an equal one is.
    fn shared(&mut self, id: usize, children: Vec<Child>) -> usize {
        let branches = &mut self.tree.branches;
        let key = (id, children.iter().map(|child| (child.view, child.branch)).collect());
        *self.branch_ids.entry(key).or_insert_with(|| {
            let elements: usize =
                children.iter().map(|child| branches[child.branch].elements).sum();
            branches.push(Branch { shape: id, elements: elements.max(1), children });
            branches.len() - 1
        })
    }

    /// The branch with every element of a shape.
    pub fn full_branch(&mut self, shape: usize) -> Option<usize> {
        if let Some(&branch) = self.full_branches.get(&shape) {
            return Some(branch);
        }
        let branch = self.branch(shape, &|builder, child, _| builder.full_branch(child))?;
        self.full_branches.insert(shape, branch);
        Some(branch)
    }

    pub fn add_root(&mut self, branch: Option<usize>, centre: Vector) {
        let first = self.tree.len();
        self.tree.roots.extend(branch.map(|branch| Node { branch, centre, first }));
    }

    pub fn finish(self) -> Tree {
        self.tree
    }
}
