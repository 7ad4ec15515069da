//! The upper part of a mesh's tree, written out, with the passes that carry moments up and down.

use std::ops::Range;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Expansions;
use crate::numerics::array::{add_product, add_transposed_product};
use crate::numerics::geometry::{Node, Tree, View};
use crate::numerics::integration::GalerkinRule;

/// A node with moments. One without children is a cluster: its elements are taken together.
pub struct Cell {
    pub node: Node,
    pub piece: usize,
    pub children: Range<usize>,
    /// The parent, and the matrix that takes this cell's moments to it.
    parent: Option<(usize, usize)>,
    /// For a cluster, the matrix that takes its coefficients to its moments.
    source: Option<usize>,
    moments: usize,
}

pub struct Hierarchy {
    /// By depth; the roots come first.
    pub cells: Vec<Cell>,
    depths: Vec<Range<usize>>,
    matrices: Vec<DMatrix<Complex64>>,
    functions: usize,
}

/// Makes each distinct matrix once.
struct Matrices<'a> {
    rule: &'a GalerkinRule,
    tree: &'a Tree,
    expansions: &'a dyn Expansions,
    all: Vec<DMatrix<Complex64>>,
    translations: FxHashMap<(usize, View), usize>,
    sources: FxHashMap<usize, usize>,
}

impl Matrices<'_> {
    fn piece(&self, branch: usize) -> usize {
        self.expansions.pieces().of_shape(&self.tree.shapes[self.tree.branches[branch].shape])
    }

    fn translation(&mut self, branch: usize, index: usize) -> usize {
        let (shape, child) =
            (self.tree.branches[branch].shape, self.tree.branches[branch].children[index]);
        let (from, to) = (self.piece(child.branch), self.piece(branch));
        *self.translations.entry((shape, child.view)).or_insert_with(|| {
            self.all.push(self.expansions.translation(from, to, &child.offset));
            self.all.len() - 1
        })
    }

    fn source(&mut self, id: usize) -> usize {
        if let Some(&known) = self.sources.get(&id) {
            return known;
        }
        let (branch, tree) = (&self.tree.branches[id], self.tree);
        let (shape, rows) = (&tree.shapes[branch.shape], self.expansions.len(self.piece(id)));
        let mut entries = Vec::new();
        if branch.children.is_empty() {
            let scale = self.rule.volume(shape).sqrt();
            entries.extend(self.expansions.of_element(shape).iter().map(|mean| scale * mean));
        }
        for (index, child) in branch.children.iter().enumerate() {
            let (translation, source) = (self.translation(id, index), self.source(child.branch));
            let (translation, source) = (&self.all[translation], &self.all[source]);
            for column in source.as_slice().chunks(source.nrows()) {
                let start = entries.len();
                entries.resize(start + rows, Complex64::ZERO);
                add_product(translation.as_slice(), column, &mut entries[start..]);
            }
        }
        self.all.push(DMatrix::from_vec(rows, entries.len() / rows, entries));
        self.sources.insert(id, self.all.len() - 1);
        self.all.len() - 1
    }
}

impl Hierarchy {
    /// Clusters have at most `cluster` unknowns, or are single elements.
    pub fn new(
        rule: &GalerkinRule,
        tree: &Tree,
        expansions: &dyn Expansions,
        cluster: usize,
    ) -> Self {
        let mut matrices = Matrices {
            rule,
            tree,
            expansions,
            all: Vec::new(),
            translations: FxHashMap::default(),
            sources: FxHashMap::default(),
        };
        let pieces: Vec<usize> =
            (0..tree.branches.len()).map(|branch| matrices.piece(branch)).collect();
        let lengths: Vec<usize> = pieces.iter().map(|&piece| expansions.len(piece)).collect();
        let cell = |node: Node, parent| Cell {
            node,
            piece: pieces[node.branch],
            children: 0..0,
            parent,
            source: None,
            moments: lengths[node.branch],
        };
        let mut cells: Vec<Cell> = tree.roots.iter().map(|&root| cell(root, None)).collect();
        let (mut depths, mut depth) = (Vec::new(), 0..cells.len());
        while !depth.is_empty() {
            for id in depth.clone() {
                let (node, has_moments) = (cells[id].node, cells[id].moments > 0);
                let is_small =
                    has_moments && tree.elements(&node).len() * rule.functions() <= cluster;
                if is_small || tree.is_element(&node) {
                    cells[id].source = has_moments.then(|| matrices.source(node.branch));
                    continue;
                }
                let first = cells.len();
                for (index, child) in tree.children(&node).enumerate() {
                    cells.push(cell(
                        child,
                        has_moments.then(|| (id, matrices.translation(node.branch, index))),
                    ));
                }
                cells[id].children = first..cells.len();
            }
            depths.push(depth.clone());
            depth = depth.end..cells.len();
        }
        Self { cells, depths, matrices: matrices.all, functions: rule.functions() }
    }

    /// The moments of every cell, for a density with these coefficients.
    pub fn upward(&self, coefficients: &[Complex64]) -> Vec<Vec<Complex64>> {
        let mut moments = vec![Vec::new(); self.cells.len()];
        for depth in self.depths.iter().rev() {
            let (upper, lower) = moments.split_at_mut(depth.end);
            upper[depth.start..].par_iter_mut().zip(&self.cells[depth.clone()]).for_each(
                |(sum, cell)| {
                    sum.resize(cell.moments, Complex64::ZERO);
                    if let Some(source) = cell.source {
                        add_product(
                            self.matrices[source].as_slice(),
                            &coefficients[cell.node.first * self.functions..],
                            sum,
                        );
                    }
                    for child in cell.children.clone() {
                        if let Some((_, translation)) = self.cells[child].parent {
                            add_product(
                                self.matrices[translation].as_slice(),
                                &lower[child - depth.end],
                                sum,
                            );
                        }
                    }
                },
            );
        }
        moments
    }

    /// The transpose of the upward pass, as far as the clusters: adds each parent's to its children's.
    pub fn downward(&self, locals: &mut [Vec<Complex64>]) {
        for depth in &self.depths {
            let (upper, lower) = locals.split_at_mut(depth.start);
            lower.par_iter_mut().zip(&self.cells[depth.clone()]).for_each(|(local, cell)| {
                if let Some((parent, translation)) = cell.parent {
                    add_transposed_product(
                        self.matrices[translation].as_slice(),
                        &upper[parent],
                        local,
                    );
                }
            });
        }
    }

    /// The rest of that transpose: adds a cluster's local expansion to its own coefficients.
    pub fn add_local(&self, cluster: usize, local: &[Complex64], coefficients: &mut [Complex64]) {
        if let Some(source) = self.cells[cluster].source {
            add_transposed_product(self.matrices[source].as_slice(), local, coefficients);
        }
    }
}
