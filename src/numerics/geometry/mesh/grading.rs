//! Splits a conforming mesh further where it touches the boundary.
//!
//! The copies that can touch a tile from outside cover its boundary. So a piece touches the boundary
//! if it touches a piece of one of them, which the pair graph tells exactly. Pieces that are
//! surrounded alike are split alike, and so a graded tree is tiny too.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::builder::TreeBuilder;
use super::tree::{Child, Shape, Tree};
use crate::numerics::geometry::{
    Interner, PairGraph, PairType, Region, Similarity, Vector, exceeds,
};

/// Pieces that agree this closely, relative to their size, are one.
const TOLERANCE: f64 = 1e-7;

/// How much finer a mesh is at the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Grading {
    pub levels: u32,
    /// Whether parts differ in their materials, so that a face between two is a boundary too.
    pub has_interfaces: bool,
}

/// A branch of the uniform tree, unless the piece lies within one of its elements; the piece's shape;
/// and the numbers of the outside pieces that touch it.
type Situation = (Option<usize>, usize, Vec<usize>);

struct Grader<'a> {
    uniform: &'a Tree,
    region: &'a Region,
    finest: f64,
    /// Outside pieces, each in the coordinates of a piece that it touches.
    outside: RefCell<(Interner, Vec<Similarity>)>,
    branches: RefCell<FxHashMap<Situation, Option<usize>>>,
}

/// The tree in which no element that touches the boundary is wider than `finest`.
pub fn graded_tree(uniform: &Tree, region: &Region, finest: f64, has_interfaces: bool) -> Tree {
    let outside = RefCell::new((Interner::new(TOLERANCE), Vec::new()));
    let grader = Grader { uniform, region, finest, outside, branches: RefCell::default() };
    let mut builder = TreeBuilder::new(&region.tiles, finest);
    let neighbours = Vec::from_iter(region.graphs.iter().map(PairGraph::neighbours));
    // A copy that is itself a part of the same material is not outside.
    let (mut joined, length) = (Interner::new(TOLERANCE), uniform.shape(&uniform.roots[0]).radius);
    let place = |builder: &mut TreeBuilder, tile: usize, map: Similarity| {
        (builder.shape_id(tile, &map).0, Similarity::translation(map.shift))
    };
    let mut shapes = TreeBuilder::new(&region.tiles, finest);
    // The root of a set of voxels is no part of the region, and may be hollow.
    for root in uniform.roots.iter().filter(|_| !has_interfaces && region.parts.len() > 1) {
        let (shape, centre) = place(&mut shapes, uniform.shape(root).tile, uniform.placement(root));
        joined.intern(shape, &centre, length);
    }
    for root in &uniform.roots {
        let tile = uniform.shape(root).tile;
        let (shape, _) = builder.shape_id(tile, &uniform.placement(root));
        let placement = Similarity { shift: root.centre, ..builder.shape(shape).map };
        let is_outside = |copy: &&Similarity| {
            let (shape, centre) = place(&mut shapes, tile, placement * **copy);
            joined.find(shape, &centre, length).is_none()
        };
        let outside = grader.numbered(tile, neighbours[tile].iter().filter(is_outside).copied());
        let branch = grader.branch(&mut builder, (Some(root.branch), shape, outside));
        builder.add_root(branch, root.centre);
    }
    builder.finish()
}

impl Grader<'_> {
    fn numbered(&self, tile: usize, pieces: impl Iterator<Item = Similarity>) -> Vec<usize> {
        let (interner, known) = &mut *self.outside.borrow_mut();
        let number = |piece: Similarity| {
            let number = interner.intern(tile, &piece, self.region.tiles[tile].radius);
            known.extend((number == known.len()).then_some(piece));
            number
        };
        let mut numbers = Vec::from_iter(pieces.map(number));
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    fn branch(&self, builder: &mut TreeBuilder, situation: Situation) -> Option<usize> {
        if let Some(&known) = self.branches.borrow().get(&situation) {
            return known;
        }
        let (uniform, id, outside) = &situation;
        let shape = builder.shape(*id);
        let children = uniform.map_or(&[][..], |branch| &self.uniform.branches[branch].children);
        let branch = if children.is_empty()
            && (outside.is_empty() || !exceeds(shape.diameter, self.finest))
        {
            Some(builder.element(*id))
        } else {
            let mut around = Vec::from_iter(outside.iter().map(|&it| self.outside.borrow().1[it]));
            // A block of voxels lacks the children that are empty.
            let is_empty = |map: &&Similarity| {
                !children.is_empty()
                    && self.child_at(&shape, children, &(shape.map * **map)).is_none()
            };
            around.extend(self.region.tiles[shape.tile].maps.iter().filter(is_empty));
            builder.split(*id, &|builder, child, offset: Vector| {
                let piece = Similarity { shift: offset, ..builder.shape(child).map };
                let uniform = if children.is_empty() {
                    None
                } else {
                    Some(self.child_at(&shape, children, &piece)?)
                };
                let touching = touching(
                    &self.region.graphs[shape.tile],
                    &(shape.map.inverse() * piece),
                    &around,
                );
                self.branch(
                    builder,
                    (uniform, child, self.numbered(shape.tile, touching.into_iter())),
                )
            })
        };
        self.branches.borrow_mut().insert(situation, branch);
        branch
    }

    /// The branch of the child that has a piece's place and size.
    fn child_at(&self, parent: &Shape, children: &[Child], piece: &Similarity) -> Option<usize> {
        let is_it = |child: &&Child| {
            let ratio = self.uniform.shapes[self.uniform.branches[child.branch].shape].map.ratio;
            (child.offset - piece.shift).norm() < TOLERANCE * parent.radius
                && (ratio / piece.ratio - 1.0).abs() < TOLERANCE
        };
        children.iter().find(is_it).map(|child| child.branch)
    }
}

/// Of the pieces `around` a tile, the parts that touch one of its children, as that child sees them.
/// They are split as the graph splits its pairs: until they are smaller than the tile.
fn touching(graph: &PairGraph, child: &Similarity, around: &[Similarity]) -> Vec<Similarity> {
    let (mut found, mut pieces) = (Vec::new(), around.to_vec());
    while let Some(piece) = pieces.pop() {
        let pair = PairType { tiles: [0, 0], map: child.inverse() * piece };
        if graph.types.separation(&pair) > 1.0 + TOLERANCE {
            continue;
        } else if piece.ratio > 1.0 - TOLERANCE {
            pieces.extend(graph.tile().children(piece));
        } else if graph.types.find(&pair).and_then(|id| graph.touching_index(id)).is_some() {
            found.push(pair.map);
        }
    }
    found
}
