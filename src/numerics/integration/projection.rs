//! Integrals of given functions against the basis of every element of a mesh.
//!
//! A function that is known only by its values takes the cubature of `polynomial::cubature`.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::piece::Pieces;
use super::rule::GalerkinRule;
use crate::numerics::array::{CHUNK, parallel, split_lengths, zeros};
use crate::numerics::geometry::{Branch, Node, Shape, Tree, Vector};
use crate::numerics::watch;

/// A rule's degree beyond that of a product of two basis functions, in the plane and in space.
const EXTRA_DEGREE: [usize; 2] = [6, 4];
/// A formula is sampled on pieces no wider than this part of the scatterer, however coarse the mesh.
const WIDEST_PIECE: [f64; 2] = [1.0 / 24.0, 1.0 / 6.0];

/// The most elements whose nodes are held at once.
const BATCH: usize = 256;

type FillBatch<'a, E> = dyn Fn(&[Node], &mut [Complex64]) -> Result<(), E> + Sync + 'a;

/// A rule on one shape of element, for its probability measure.
pub struct ElementRule {
    /// The nodes, relative to the barycentre.
    pub offsets: Vec<Vector>,
    /// The values of the basis, with a row for each function and a column for each node.
    pub values: DMatrix<f64>,
    /// The same, times the weights.
    pub weighted: DMatrix<f64>,
}

impl ElementRule {
    pub fn nodes(&self, element: &Node) -> Vec<Vector> {
        self.offsets.iter().map(|offset| element.centre + offset).collect()
    }
}

pub struct Projector<'a> {
    pub tree: &'a Tree,
    pub rule: GalerkinRule,
    /// The part of each element that the scatterer fills, unless it fills them all.
    coverage: Option<&'a [f64]>,
    /// The diameter of the scatterer's largest part.
    largest_part: f64,
    pieces: OnceLock<Pieces>,
}

impl<'a> Projector<'a> {
    pub fn new(
        tree: &'a Tree,
        rule: GalerkinRule,
        coverage: Option<&'a [f64]>,
        largest_part: f64,
    ) -> Self {
        Self { tree, rule, coverage, largest_part, pieces: OnceLock::new() }
    }

    pub fn pieces(&self) -> &Pieces {
        self.pieces.get_or_init(|| self.rule.pieces(&self.tree.shapes))
    }

    pub fn coverage(&self, element: &Node) -> f64 {
        self.coverage.map_or(1.0, |coverage| coverage[element.first])
    }

    /// Gives each element `length` values to fill, with what `prepare` made for its shape.
    pub fn on_elements<T: Sync, E: Send>(
        &self,
        length: usize,
        prepare: impl Fn(&Shape) -> T,
        fill: impl Fn(&Node, &T, &mut [Complex64]) -> Result<(), E> + Sync,
    ) -> Result<Vec<Complex64>, E> {
        self.on_batches(length, prepare, |batch, values| {
            let mut elements = batch.iter().zip(values.chunks_mut(length));
            elements.try_for_each(|((element, prepared), values)| fill(element, prepared, values))
        })
    }

    /// The same for a batch of neighbouring elements at a time, whose nodes can be gathered.
    pub fn on_batches<T: Sync, E: Send>(
        &self,
        length: usize,
        prepare: impl Fn(&Shape) -> T,
        fill: impl Fn(&[(Node, &T)], &mut [Complex64]) -> Result<(), E> + Sync,
    ) -> Result<Vec<Complex64>, E> {
        let tree = self.tree;
        let for_branch = |branch: &Branch| {
            branch.children.is_empty().then(|| prepare(&tree.shapes[branch.shape]))
        };
        let prepared: Vec<Option<T>> = tree.branches.iter().map(for_branch).collect();
        self.fill_in_parallel(length, &|elements, values| {
            let paired = |element: &Node| Some((*element, prepared[element.branch].as_ref()?));
            fill(&elements.iter().filter_map(paired).collect::<Vec<_>>(), values)
        })
    }

    /// This takes a `dyn` closure so that the loop is not compiled again for each caller.
    fn fill_in_parallel<E: Send>(
        &self,
        length: usize,
        fill: &FillBatch<E>,
    ) -> Result<Vec<Complex64>, E> {
        let tree = self.tree;
        let mut values = zeros(tree.len() * length);
        let size = |node: &Node| tree.elements(node).len() * length;
        let subtrees = tree.cut(|node| size(node) > CHUNK);
        let parts = split_lengths(&mut values, subtrees.iter().map(size));
        // Only the first failure in order is reported, so that threads do not change the message.
        let first_failed = AtomicUsize::new(usize::MAX);
        let failures = parallel::map(parts.into_iter().enumerate(), |(index, values)| {
            watch::checkpoint();
            if index > first_failed.load(Ordering::Relaxed) {
                return None;
            }
            let mut elements = Vec::with_capacity(values.len() / length);
            tree.for_each_element(&subtrees[index], &mut |element| elements.push(*element));
            let mut batches = elements.chunks(BATCH).zip(values.chunks_mut(BATCH * length));
            let failure = batches.find_map(|(batch, values)| fill(batch, values).err())?;
            first_failed.fetch_min(index, Ordering::Relaxed);
            Some(failure)
        });
        failures.into_iter().flatten().next().map_or(Ok(values), Err)
    }

    /// The greatest diameter of the pieces that each get the cubature.
    pub fn widest_piece(&self) -> f64 {
        WIDEST_PIECE[self.rule.dimension() - 2] * self.largest_part
    }

    pub fn cubature_degree(&self) -> usize {
        2 * self.rule.sampling.degree + EXTRA_DEGREE[self.rule.dimension() - 2]
    }

    pub fn element_rule(&self, shape: &Shape) -> ElementRule {
        let integrator = &self.rule.integrators[shape.tile];
        let degree = self.rule.sampling.degree;
        let width = self.widest_piece() / shape.map.ratio;
        let cubature = integrator.cubature(self.cubature_degree());
        let rule = cubature.composite(&integrator.tile, width);
        let values = integrator.basis_at(degree, &rule.nodes);
        let offset = |node: &Vector| shape.map.apply(&(integrator.tile.radius * node));
        ElementRule {
            offsets: rule.nodes.iter().map(offset).collect(),
            weighted: values.map_with_location(|_, node, value| value * rule.weights[node]),
            values,
        }
    }
}
