//! Finds the branches of a tree that are turned copies of one another.

use rustc_hash::FxHashMap;

use crate::numerics::geometry::{Tree, View};
use crate::numerics::integration::Pieces;

/// A number for each branch. Branches with the same *layout* hold the same elements, in the same
/// order and with the same bases, when each is seen from its own frame.
pub fn layouts(tree: &Tree, pieces: &Pieces) -> Vec<usize> {
    let mut numbers: FxHashMap<(usize, Vec<(View, usize)>), usize> = FxHashMap::default();
    let mut layouts: Vec<usize> = Vec::with_capacity(tree.branches.len());
    for branch in &tree.branches {
        let piece = pieces.of_shape(&tree.shapes[branch.shape]);
        let children = branch.children.iter().map(|child| (child.view, layouts[child.branch]));
        let next = numbers.len();
        let layout = *numbers.entry((piece, children.collect())).or_insert(next);
        layouts.push(layout);
    }
    layouts
}
