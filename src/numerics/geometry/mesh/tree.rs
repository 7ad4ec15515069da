//! The hierarchy of a mesh. Equal subtrees are stored once, so it is tiny however fine the mesh.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::numerics::geometry::{Interner, Similarity, Tile, Vector, View, exceeds, most_upright};

/// A tile under a linear map, up to the tile's symmetries.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub tile: usize,
    pub map: Similarity,
    pub radius: f64,
    pub diameter: f64,
}

impl Shape {
    /// That of tile number `index` under `map`, whose shift is dropped.
    pub fn new(index: usize, tile: &Tile, map: &Similarity) -> Self {
        let (radius, diameter) = (map.ratio * tile.radius, map.ratio * tile.diameter);
        Self { tile: index, map: Similarity::linear(map.ratio, map.rotation), radius, diameter }
    }
}

/// A subtree, without its position. It has no children if it is an element.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Branch {
    pub shape: usize,
    pub elements: usize,
    pub children: Vec<Child>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Child {
    /// The child's shape is its parent's, composed with this.
    pub view: View,
    pub branch: usize,
    /// From the parent's barycentre to the child's.
    pub offset: Vector,
}

/// A subtree in its place. In depth-first order its elements are a range, from `first`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Node {
    pub branch: usize,
    pub centre: Vector,
    pub first: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    pub shapes: Vec<Shape>,
    /// Children come before their parents.
    pub branches: Vec<Branch>,
    /// One for each part.
    pub roots: Vec<Node>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.roots.last().map_or(0, |root| self.elements(root).end)
    }

    pub fn shape(&self, node: &Node) -> &Shape {
        &self.shapes[self.branches[node.branch].shape]
    }

    /// The map from the node's tile to the node.
    pub fn placement(&self, node: &Node) -> Similarity {
        Similarity { shift: node.centre, ..self.shape(node).map }
    }

    pub fn elements(&self, node: &Node) -> std::ops::Range<usize> {
        node.first..node.first + self.branches[node.branch].elements
    }

    pub fn is_element(&self, node: &Node) -> bool {
        self.branches[node.branch].children.is_empty()
    }

    pub fn children(&self, node: &Node) -> impl Iterator<Item = Node> + use<'_> {
        let centre = node.centre;
        self.branches[node.branch].children.iter().scan(node.first, move |next, child| {
            let first = *next;
            *next += self.branches[child.branch].elements;
            Some(Node { branch: child.branch, centre: centre + child.offset, first })
        })
    }

    /// Visits the elements under `node`, in order.
    pub fn for_each_element(&self, node: &Node, visit: &mut impl FnMut(&Node)) {
        self.descend(node, &|_| true, visit);
    }

    fn descend(&self, node: &Node, split: &impl Fn(&Node) -> bool, visit: &mut impl FnMut(&Node)) {
        if self.is_element(node) || !split(node) {
            visit(node);
        } else {
            self.children(node).for_each(|child| self.descend(&child, split, visit));
        }
    }

    /// The nodes, in order, that are left when all that `split` picks have been split.
    pub fn cut(&self, split: impl Fn(&Node) -> bool) -> Vec<Node> {
        let mut nodes = Vec::new();
        self.roots
            .iter()
            .for_each(|root| self.descend(root, &split, &mut |node| nodes.push(*node)));
        nodes
    }

    /// The elements of a coarser mesh.
    pub fn cut_at(&self, width: f64) -> Vec<Node> {
        self.cut(|node| exceeds(self.shape(node).diameter, width))
    }

    /// The sum of `value` over the nodes that are left when all that `split` picks have been split.
    pub fn sum(&self, split: impl Fn(&Branch) -> bool, value: impl Fn(&Branch) -> usize) -> usize {
        let mut sums = Vec::with_capacity(self.branches.len());
        for branch in &self.branches {
            let is_left = branch.children.is_empty() || !split(branch);
            let below = || branch.children.iter().map(|child| sums[child.branch]).sum();
            sums.push(if is_left { value(branch) } else { below() });
        }
        self.roots.iter().map(|root| sums[root.branch]).sum()
    }

    pub fn element_shapes(&self) -> impl Iterator<Item = Shape> {
        self.branches
            .iter()
            .filter(|branch| branch.children.is_empty())
            .map(|branch| self.shapes[branch.shape])
    }

    /// The element with this number, if there is one.
    pub fn element(&self, index: usize) -> Option<Node> {
        let holds = |node: &Node| self.elements(node).contains(&index);
        let root = self.roots.iter().copied().find(holds);
        std::iter::successors(root, |node| self.children(node).find(holds)).last()
    }

    /// The part that an element belongs to.
    pub fn part_of(&self, element: usize) -> usize {
        self.roots.partition_point(|root| root.first <= element) - 1
    }
}

/// Grows a [`Tree`], sharing equal shapes and equal branches.
pub struct TreeBuilder<'a> {
    tiles: &'a [std::sync::Arc<Tile>],
    width: f64,
    tree: Tree,
    shape_ids: Interner,
    full_branches: FxHashMap<usize, usize>,
    branch_ids: FxHashMap<(usize, Vec<(View, usize)>), usize>,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(tiles: &'a [std::sync::Arc<Tile>], width: f64) -> Self {
        Self {
            tiles,
            width,
            tree: Tree::default(),
            shape_ids: Interner::new(1e-9),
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
    pub fn branch(
        &mut self,
        id: usize,
        mut grow: impl FnMut(&mut Self, usize, Vector) -> Option<usize>,
    ) -> Option<usize> {
        let (shape, tiles) = (self.shape(id), self.tiles);
        let mut children = Vec::new();
        if exceeds(shape.diameter, self.width) {
            for (index, map) in tiles[shape.tile].children(shape.map).enumerate() {
                let (child, symmetry) = self.shape_id(shape.tile, &map);
                let view = View { symmetry, ..View::child(index) };
                children.extend(grow(self, child, map.shift).map(|branch| Child {
                    view,
                    branch,
                    offset: map.shift,
                }));
            }
            children.first()?;
        }
        let branches = &mut self.tree.branches;
        let key = (id, children.iter().map(|child| (child.view, child.branch)).collect());
        Some(*self.branch_ids.entry(key).or_insert_with(|| {
            let elements =
                children.iter().map(|child| branches[child.branch].elements).sum::<usize>();
            branches.push(Branch { shape: id, elements: elements.max(1), children });
            branches.len() - 1
        }))
    }

    /// The branch with every element of a shape.
    pub fn full_branch(&mut self, shape: usize) -> Option<usize> {
        if let Some(&branch) = self.full_branches.get(&shape) {
            return Some(branch);
        }
        let branch = self.branch(shape, |builder, child, _| builder.full_branch(child))?;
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
