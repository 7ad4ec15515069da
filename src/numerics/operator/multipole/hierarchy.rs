//! The upper part of a mesh's tree, written out, with the passes that carry moments up and down.
//!
//! These are the upward and downward passes of Greengard and Rokhlin's fast multipole method. A
//! cell has a list of moments for each component of the density, taken in the cell's own frame.

use std::ops::Range;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::expansions::Expansions;
use super::grouping::{Group, Member, group_parts};
use super::layout::layouts;
use crate::numerics::array::{add_product, add_transposed_product, parallel};
use crate::numerics::geometry::{Matrix, Node, Tree, Vector, View};
use crate::numerics::integration::GalerkinRule;

/// The most moments of a group of parts. Its matrices are its own, and grow as the square of this.
const LONGEST_GROUP: usize = 257;

pub struct Cell {
    pub centre: Vector,
    pub radius: f64,
    /// From its own axes to the global ones.
    pub frame: Matrix,
    /// As [`Expansions`] numbers them. For a node it is the node's piece.
    pub size: usize,
    /// `None` for a group of parts.
    pub node: Option<Node>,
    pub children: Range<usize>,
    /// The number for each component; 0 if the cell is too large to have any.
    pub moments: usize,
    /// The parent, and the matrix that takes this cell's moments to it.
    parent: Option<(usize, usize)>,
    /// For a cluster, the matrix that takes its coefficients to its moments.
    source: Option<usize>,
}

impl Cell {
    /// Its node, if it is a cluster.
    pub fn cluster(&self) -> Option<&Node> {
        self.node.as_ref().filter(|_| self.children.is_empty())
    }
}

pub struct Hierarchy {
    /// By depth.
    pub cells: Vec<Cell>,
    /// Of each branch of the tree.
    pub layouts: Vec<usize>,
    depths: Vec<Range<usize>>,
    matrices: Vec<DMatrix<Complex64>>,
    functions: usize,
    components: usize,
}

impl Hierarchy {
    /// Clusters have at most `cluster` unknowns, or are single elements.
    pub fn new(
        rule: &GalerkinRule,
        tree: &Tree,
        expansions: &mut dyn Expansions,
        cluster: usize,
    ) -> Self {
        let tops =
            group_parts(tree, &mut |radius, parts| group_size(tree, expansions, radius, parts));
        let shapes = tree.branches.iter().map(|branch| &tree.shapes[branch.shape]);
        let mut builder = HierarchyBuilder {
            rule,
            tree,
            expansions,
            cluster,
            pieces: shapes.map(|shape| expansions.pieces().of_shape(shape)).collect(),
            layouts: layouts(tree, expansions.pieces()),
            cells: Vec::new(),
            members: FxHashMap::default(),
            matrices: Vec::new(),
            translations: FxHashMap::default(),
            sources: FxHashMap::default(),
        };
        tops.into_iter().for_each(|member| builder.add_member(member, None));
        let mut depths = Vec::new();
        let mut depth = 0..builder.cells.len();
        while !depth.is_empty() {
            depth.clone().for_each(|id| builder.split(id));
            depths.push(depth.clone());
            depth = depth.end..builder.cells.len();
        }
        let HierarchyBuilder { cells, layouts, matrices, .. } = builder;
        let components = rule.components();
        Self { cells, layouts, depths, matrices, functions: rule.functions(), components }
    }

    /// The cells that have no parent.
    pub fn tops(&self) -> Range<usize> {
        self.depths.first().cloned().unwrap_or_default()
    }

    /// The moments of every cell, for a density with these coefficients.
    pub fn upward(&self, coefficients: &[Complex64]) -> Vec<Vec<Complex64>> {
        let mut moments = vec![Vec::new(); self.cells.len()];
        for depth in self.depths.iter().rev() {
            let (upper, lower) = moments.split_at_mut(depth.end);
            let cells = upper[depth.start..].iter_mut().zip(&self.cells[depth.clone()]);
            parallel::for_each(cells.filter(|(_, cell)| cell.moments > 0), |(sums, cell)| {
                sums.resize(self.components * cell.moments, Complex64::ZERO);
                self.for_each_run(cell, |matrix, unknowns, moments, first| {
                    add_product(matrix, &coefficients[first..][unknowns], &mut sums[moments]);
                });
                for id in cell.children.clone() {
                    let child = &self.cells[id];
                    let Some((_, translation)) = child.parent else { continue };
                    let lists = lower[id - depth.end].chunks(child.moments);
                    for (list, sum) in lists.zip(sums.chunks_mut(cell.moments)) {
                        add_product(self.matrices[translation].as_slice(), list, sum);
                    }
                }
            });
        }
        moments
    }

    /// The transpose of the upward pass, as far as the clusters: it adds each cell's local
    /// expansions to its children's.
    pub fn downward(&self, locals: &mut [Vec<Complex64>]) {
        for depth in &self.depths {
            let (upper, lower) = locals.split_at_mut(depth.start);
            parallel::for_each(lower.iter_mut().zip(&self.cells[depth.clone()]), |(sums, cell)| {
                let Some((parent, translation)) = cell.parent else { return };
                let lists = upper[parent].chunks(self.cells[parent].moments);
                for (list, sum) in lists.zip(sums.chunks_mut(cell.moments)) {
                    add_transposed_product(self.matrices[translation].as_slice(), list, sum);
                }
            });
        }
    }

    /// The rest of that transpose: adds a cluster's local expansions to its own coefficients.
    pub fn add_local(&self, cluster: usize, locals: &[Complex64], coefficients: &mut [Complex64]) {
        self.for_each_run(&self.cells[cluster], |matrix, unknowns, moments, _| {
            add_transposed_product(matrix, &locals[moments], &mut coefficients[unknowns]);
        });
    }

    /// Visits each run of a cluster's unknowns that belong to one component. `visit` gets the run's
    /// columns of the source matrix, its place among the cluster's unknowns, the place of its
    /// component's moments, and the cluster's first unknown.
    fn for_each_run(
        &self,
        cell: &Cell,
        mut visit: impl FnMut(&[Complex64], Range<usize>, Range<usize>, usize),
    ) {
        let (Some(source), Some(node)) = (cell.source, cell.node) else { return };
        let matrix = &self.matrices[source];
        let first = node.first * self.components * self.functions;
        let run = if self.components == 1 { matrix.ncols() } else { self.functions };
        for (index, columns) in matrix.as_slice().chunks(run * cell.moments).enumerate() {
            for component in 0..self.components {
                let start = (index * self.components + component) * run;
                let moments = component * cell.moments..(component + 1) * cell.moments;
                visit(columns, start..start + run, moments, first);
            }
        }
    }
}

/// The size and the radius of a group, if it has far fewer moments than its parts have together.
fn group_size(
    tree: &Tree,
    expansions: &mut dyn Expansions,
    radius: f64,
    parts: &[Node],
) -> Option<(usize, f64)> {
    let (size, radius) = expansions.add_size(radius)?;
    let of_part = |part: &Node| expansions.len(expansions.pieces().of_shape(tree.shape(part)));
    let most = LONGEST_GROUP.min(3 * parts.iter().map(of_part).sum::<usize>() / 4);
    (1..=most).contains(&expansions.len(size)).then_some((size, radius))
}

/// Grows the cells depth by depth, and makes each distinct matrix once.
struct HierarchyBuilder<'a> {
    rule: &'a GalerkinRule,
    tree: &'a Tree,
    expansions: &'a dyn Expansions,
    cluster: usize,
    /// Of each branch.
    pieces: Vec<usize>,
    layouts: Vec<usize>,
    cells: Vec<Cell>,
    /// Of the groups that are not yet split, by cell.
    members: FxHashMap<usize, Vec<Member>>,
    matrices: Vec<DMatrix<Complex64>>,
    /// By the parent's piece and the child's view.
    translations: FxHashMap<(usize, View), usize>,
    /// By layout.
    sources: FxHashMap<usize, usize>,
}

impl HierarchyBuilder<'_> {
    fn cell(&self, centre: Vector, radius: f64, size: usize) -> Cell {
        Cell {
            centre,
            radius,
            frame: Matrix::identity(),
            size,
            node: None,
            children: 0..0,
            moments: self.expansions.len(size),
            parent: None,
            source: None,
        }
    }

    fn cell_of_node(&self, node: Node) -> Cell {
        let shape = self.tree.shape(&node);
        let cell = self.cell(node.centre, shape.radius, self.pieces[node.branch]);
        Cell { frame: shape.map.rotation, node: Some(node), ..cell }
    }

    fn add_member(&mut self, member: Member, group: Option<usize>) {
        let mut cell = match member {
            Member::Part(node) => self.cell_of_node(node),
            Member::Group(Group { centre, radius, size, members }) => {
                self.members.insert(self.cells.len(), members);
                self.cell(centre, radius, size)
            }
        };
        if let Some(id) = group {
            let group = &self.cells[id];
            let offset = cell.centre - group.centre;
            let matrix = self.expansions.translation(cell.size, group.size, &cell.frame, &offset);
            cell.parent = Some((id, self.keep(matrix)));
        }
        self.cells.push(cell);
    }

    /// Gives a cell its children, or makes it a cluster.
    fn split(&mut self, id: usize) {
        let first = self.cells.len();
        let tree = self.tree;
        for member in self.members.remove(&id).unwrap_or_default() {
            self.add_member(member, Some(id));
        }
        if let Some(node) = self.cells[id].node {
            let has_moments = self.cells[id].moments > 0;
            let is_small = tree.elements(&node).len() * self.rule.unknowns() <= self.cluster;
            if (is_small && has_moments) || tree.is_element(&node) {
                self.cells[id].source = has_moments.then(|| self.source(node.branch));
                return;
            }
            for (index, child) in tree.children(&node).enumerate() {
                let parent = has_moments.then(|| (id, self.translation(node.branch, index)));
                self.cells.push(Cell { parent, ..self.cell_of_node(child) });
            }
        }
        self.cells[id].children = first..self.cells.len();
    }

    fn keep(&mut self, matrix: DMatrix<Complex64>) -> usize {
        self.matrices.push(matrix);
        self.matrices.len() - 1
    }

    /// The matrix from the moments of a branch's child to the branch's.
    fn translation(&mut self, branch: usize, index: usize) -> usize {
        let tree = self.tree;
        let child = tree.branches[branch].children[index];
        let key = (self.pieces[branch], child.view);
        if let Some(&known) = self.translations.get(&key) {
            return known;
        }
        let frame = |branch: usize| tree.shapes[tree.branches[branch].shape].map.rotation;
        let turn = frame(branch).tr_mul(&frame(child.branch));
        let offset = frame(branch).tr_mul(&child.offset);
        let matrix = self.expansions.translation(self.pieces[child.branch], key.0, &turn, &offset);
        let id = self.keep(matrix);
        self.translations.insert(key, id);
        id
    }

    /// The matrix from the coefficients of one component on a branch to its moments.
    fn source(&mut self, id: usize) -> usize {
        if let Some(&known) = self.sources.get(&self.layouts[id]) {
            return known;
        }
        let branch = &self.tree.branches[id];
        let rows = self.expansions.len(self.pieces[id]);
        let mut entries = Vec::new();
        if branch.children.is_empty() {
            let scale = self.rule.volume(&self.tree.shapes[branch.shape]).sqrt();
            let means = self.expansions.of_element(self.pieces[id]);
            entries.extend(means.iter().map(|mean| scale * mean));
        }
        for (index, child) in branch.children.iter().enumerate() {
            let translation = self.translation(id, index);
            let source = self.source(child.branch);
            let source = &self.matrices[source];
            for column in source.as_slice().chunks(source.nrows()) {
                let start = entries.len();
                entries.resize(start + rows, Complex64::ZERO);
                add_product(self.matrices[translation].as_slice(), column, &mut entries[start..]);
            }
        }
        let matrix = self.keep(DMatrix::from_vec(rows, entries.len() / rows, entries));
        self.sources.insert(self.layouts[id], matrix);
        matrix
    }
}
