//! The fast multipole product, in the plane.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Expansions;
use super::cylindrical::{Cylindrical, REACH};
use super::hierarchy::Hierarchy;
use super::near_field::NearTypes;
use super::transfer::{Scratch, Transfer, Transfers};
use crate::numerics::array::add_product;
use crate::numerics::array::split_lengths;
use crate::numerics::geometry::{Node, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule};
use crate::numerics::operator::Operator;

/// The unknowns of a cluster, at most. It balances the near field against the transfers.
const CLUSTER: usize = 48;
/// Up to this many clusters in each part, an estimate counts their near pairs.
const FEW_CLUSTERS: f64 = 100.0;

/// A cell that acts through its moments, with the orders that its target and it need.
#[derive(Clone, Copy)]
struct FarSource {
    cell: u32,
    orders: [u16; 2],
}

/// A cluster that acts through a matrix.
#[derive(Clone, Copy)]
struct NearSource {
    first_element: u32,
    matrix: u32,
}

pub struct FastMultipole {
    expansions: Cylindrical,
    hierarchy: Hierarchy,
    transfers: Transfers,
    /// By target cell.
    far: Vec<Vec<FarSource>>,
    near: Vec<Vec<NearSource>>,
    matrices: Vec<Vec<Complex64>>,
    /// In the order of their elements, each with its number of unknowns.
    clusters: Vec<(usize, usize)>,
    functions: usize,
}

/// Whether two nodes of these radii can act through expansions.
fn are_apart([a, b]: [&Node; 2], [r, s]: [f64; 2]) -> bool {
    // The slack keeps lattice distances that are exactly at the limit on one side of it.
    (a.centre - b.centre).norm() > 0.999 * (REACH * r.max(s) + r.min(s))
}

/// The entries of the near matrices between two subtrees, if no two were alike.
fn near_entries(tree: &Tree, functions: usize, pair @ [a, b]: [&Node; 2]) -> f64 {
    let [r, s] = pair.map(|node| tree.shape(node).radius);
    if are_apart(pair, [r, s]) {
        return 0.0;
    }
    let unknowns = |node| tree.elements(node).len() * functions;
    match pair.map(|node| unknowns(node) > CLUSTER && !tree.is_element(node)) {
        [false, false] => (unknowns(a) * unknowns(b)) as f64,
        [true, splits_second] if !splits_second || r > 0.999 * s => {
            tree.children(a).map(|child| near_entries(tree, functions, [&child, b])).sum()
        }
        _ => tree.children(b).map(|child| near_entries(tree, functions, [a, &child])).sum(),
    }
}

impl FastMultipole {
    /// The bytes held, the bytes in each product, and its seconds on one core; all rough.
    pub fn estimate(tree: &Tree, functions: usize) -> [f64; 3] {
        let clusters = tree.sum(|branch| branch.elements * functions > CLUSTER, |_| 1) as f64;
        let unknowns = (tree.len() * functions) as f64;
        // Near matrices repeat within a part, but not from one part to the next.
        let near_types = (40.0 * clusters).min(8000.0 + 250.0 * tree.roots.len() as f64);
        let mut entries = near_types * (unknowns / clusters).powi(2);
        // Small parts have far fewer near pairs than that.
        if clusters <= FEW_CLUSTERS * tree.roots.len() as f64 {
            let pairs = tree.roots.iter().flat_map(|a| tree.roots.iter().map(move |b| [a, b]));
            entries = entries.min(pairs.map(|pair| near_entries(tree, functions, pair)).sum());
        }
        [16.0 * entries + 3500.0 * clusters, 2500.0 * clusters, 1.2e-4 * clusters]
    }

    pub fn new(assembler: &mut Assembler, rule: &GalerkinRule, tree: &Tree) -> Self {
        let expansions = Cylindrical::new(
            rule.pieces(&tree.shapes),
            rule.phi.wavenumber,
            tree.element_shapes(),
            usize::MAX,
        );
        let hierarchy = Hierarchy::new(rule, tree, &expansions, CLUSTER);
        let (cells, pieces, functions) = (&hierarchy.cells, expansions.pieces(), rule.functions());
        let (mut far, mut near) = (vec![Vec::new(); cells.len()], vec![Vec::new(); cells.len()]);
        let (mut transfers, mut types) = (Transfers::default(), NearTypes::new(assembler, tree));
        let roots = 0..tree.roots.len();
        let mut pairs: Vec<[usize; 2]> =
            roots.clone().flat_map(|a| roots.clone().map(move |b| [a, b])).collect();
        while let Some(pair @ [target, source]) = pairs.pop() {
            let [a, b] = pair.map(|id| &cells[id]);
            let (r, s) = (pieces[a.piece].radius, pieces[b.piece].radius);
            if are_apart([&a.node, &b.node], [r, s]) {
                transfers.prepare(&expansions, [a.piece, b.piece]);
                far[target].push(FarSource { cell: source as u32, orders: [0; 2] });
            } else if a.children.is_empty() && b.children.is_empty() {
                let matrix = types.id(tree, [a.node, b.node]) as u32;
                near[target].push(NearSource { first_element: b.node.first as u32, matrix });
            } else if b.children.is_empty() || (!a.children.is_empty() && r > 0.999 * s) {
                pairs.extend(a.children.clone().map(|child| [child, source]));
            } else {
                pairs.extend(b.children.clone().map(|child| [target, child]));
            }
        }
        far.par_iter_mut().zip(cells).for_each(|(sources, a)| {
            sources.shrink_to_fit();
            for source in sources {
                let b = &cells[source.cell as usize];
                let distance = (a.node.centre - b.node.centre).norm();
                let order = |own: usize, other: usize| {
                    expansions.order_at(
                        own,
                        distance - pieces[other].radius,
                        pieces.precision.at(distance),
                    )
                };
                source.orders = [order(a.piece, b.piece) as u16, order(b.piece, a.piece) as u16];
            }
        });
        let mut clusters: Vec<usize> =
            (0..cells.len()).filter(|&id| cells[id].children.is_empty()).collect();
        clusters.sort_by_key(|&id| cells[id].node.first);
        let clusters = clusters
            .into_iter()
            .map(|id| (id, tree.elements(&cells[id].node).len() * functions))
            .collect();
        let matrices = types.matrices(assembler, tree, functions);
        Self { expansions, hierarchy, transfers, far, near, matrices, clusters, functions }
    }

    fn local(
        &self,
        target: usize,
        moments: &[Vec<Complex64>],
        scratch: &mut Scratch,
    ) -> Vec<Complex64> {
        let mut local = vec![Complex64::ZERO; moments[target].len()];
        for source in &self.far[target] {
            let [a, b] = [target, source.cell as usize].map(|id| &self.hierarchy.cells[id]);
            let transfer = Transfer {
                pieces: [a.piece, b.piece],
                orders: source.orders.map(usize::from),
                offset: a.node.centre - b.node.centre,
            };
            self.transfers.add(
                &self.expansions,
                &transfer,
                &moments[source.cell as usize],
                &mut local,
                scratch,
            );
        }
        local
    }
}

impl Operator for FastMultipole {
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let moments = self.hierarchy.upward(x);
        let targets = (0..moments.len()).into_par_iter();
        let mut locals: Vec<_> = targets
            .map_init(Scratch::default, |scratch, target| self.local(target, &moments, scratch))
            .collect();
        self.hierarchy.downward(&mut locals);
        let parts = split_lengths(y, self.clusters.iter().map(|&(_, unknowns)| unknowns));
        parts.into_par_iter().zip(&self.clusters).for_each(|(y, &(cluster, _))| {
            y.fill(Complex64::ZERO);
            self.hierarchy.add_local(cluster, &locals[cluster], y);
            for source in &self.near[cluster] {
                add_product(
                    &self.matrices[source.matrix as usize],
                    &x[source.first_element as usize * self.functions..],
                    y,
                );
            }
        });
    }
}
