//! The hierarchy of a mesh. Equal subtrees are stored once, so it is tiny however fine the mesh.

use serde::{Deserialize, Serialize};

use crate::numerics::geometry::{Similarity, Tile, Vector, View, exceeds};

/// A tile under a linear map, up to the tile's symmetries.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub tile: usize,
    pub map: Similarity,
    pub radius: f64,
    pub diameter: f64,
}

impl Shape {
    /// The shape of tile number `index` under `map`, whose shift is dropped.
    pub fn new(index: usize, tile: &Tile, map: &Similarity) -> Self {
        Self {
            tile: index,
            map: Similarity::linear(map.ratio, map.rotation),
            radius: map.ratio * tile.radius,
            diameter: map.ratio * tile.diameter,
        }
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
        if self.is_element(node) {
            visit(node);
        } else {
            self.children(node).for_each(|child| self.for_each_element(&child, visit));
        }
    }

    /// The nodes, in order, that are left when all that `split` picks have been split.
    pub fn cut(&self, split: impl Fn(&Node) -> bool) -> Vec<Node> {
        let mut nodes = Vec::new();
        self.roots.iter().for_each(|root| self.add_cut(root, &split, &mut nodes));
        nodes
    }

    fn add_cut(&self, node: &Node, split: &dyn Fn(&Node) -> bool, nodes: &mut Vec<Node>) {
        if self.is_element(node) || !split(node) {
            nodes.push(*node);
        } else {
            self.children(node).for_each(|child| self.add_cut(&child, split, nodes));
        }
    }

    /// The elements of the coarser mesh of this width. A width of 0 gives all of this mesh's
    /// elements.
    pub fn cut_at(&self, width: f64) -> Vec<Node> {
        self.cut(|node| exceeds(self.shape(node).diameter, width))
    }

    /// Its nodes that are the elements of a `coarser` tree, which has the same roots.
    pub fn cut_as(&self, coarser: &Self) -> Vec<Node> {
        let mut pairs =
            Vec::from_iter(self.roots.iter().copied().zip(coarser.roots.iter().copied()).rev());
        let mut nodes = Vec::new();
        while let Some((node, other)) = pairs.pop() {
            let first = pairs.len();
            pairs.extend(self.children(&node).zip(coarser.children(&other)));
            pairs[first..].reverse();
            nodes.extend(coarser.is_element(&other).then_some(node));
        }
        nodes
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
        let leaves = self.branches.iter().filter(|branch| branch.children.is_empty());
        leaves.map(|branch| self.shapes[branch.shape])
    }

    /// The element with this number, if there is one.
    pub fn element(&self, index: usize) -> Option<Node> {
        let holds = |node: &Node| self.elements(node).contains(&index);
        let root = self.roots.get(self.part_of(index)).copied().filter(holds);
        std::iter::successors(root, |node| self.children(node).find(holds)).last()
    }

    /// The part that an element belongs to.
    pub fn part_of(&self, element: usize) -> usize {
        self.roots.partition_point(|root| root.first <= element).saturating_sub(1)
    }
}
