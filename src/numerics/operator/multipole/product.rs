//! The fast multipole product in the plane (Rokhlin, J. Comput. Phys. 86, 1990).
//!
//! Every wave in the plane is made of one scalar: the pressure, or the curl H_z of the electric
//! field. So away from the diagonal G = ±P(D)ᵀ P(−D) Φ, where the row P takes a density to that
//! scalar. A cell's components are joined by P before the transfers, and parted by Pᵀ after them,
//! and the transfers themselves cost the same for every kind of wave.

use num_complex::Complex64;

use super::cylindrical::Cylindrical;
use super::expansions::{Combination, Expansions};
use super::hierarchy::{Cell, Hierarchy};
use super::near_field::{NearTypes, turn_vectors};
use super::transfer::{Scratch, Transfer, Transfers};
use crate::numerics::array::{add_product, parallel, sorted_indices, split_lengths};
use crate::numerics::geometry::{Tree, Vector};
use crate::numerics::integration::{Assembler, GalerkinRule, KernelMatrix, REACH, Symbol};
use crate::numerics::operator::product::{Operator, Product};
use crate::numerics::watch;

/// The unknowns of a cluster, at most. It balances the near field against the transfers.
pub const CLUSTER: usize = 48;
/// Keeps lattice distances and radii that are exactly at a limit on one side of it.
const SLACK: f64 = 0.999;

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
    rule: GalerkinRule,
    /// P, and the sign before Pᵀ.
    scalar: (Vec<Symbol>, f64),
    expansions: Cylindrical,
    hierarchy: Hierarchy,
    transfers: Transfers,
    /// By target cell.
    far: Vec<Vec<FarSource>>,
    near: Vec<Vec<NearSource>>,
    matrices: Vec<Vec<Complex64>>,
    /// In the order of their elements, each with its number of unknowns.
    clusters: Vec<(usize, usize)>,
}

/// What becomes of a target and a source.
pub enum Meeting {
    /// They act through expansions.
    Far,
    /// They act through a matrix.
    Near,
    SplitTarget,
    SplitSource,
}

impl Meeting {
    /// For two balls, of which it is known whether they can be split.
    pub fn of(offset: Vector, [target, source]: [f64; 2], can_split: [bool; 2]) -> Self {
        if offset.norm() > SLACK * (REACH * target.max(source) + target.min(source)) {
            return Self::Far;
        }
        match can_split {
            [false, false] => Self::Near,
            [true, false] => Self::SplitTarget,
            [true, true] if target > SLACK * source => Self::SplitTarget,
            [_, true] => Self::SplitSource,
        }
    }
}

/// P and its sign. P is G's row for the field's scalar or, if there is none, the curl of its rows.
fn scalar_of(kernel: &KernelMatrix) -> (Vec<Symbol>, f64) {
    let columns = 0..kernel.components.count();
    if kernel.components.scalars > 0 {
        return (columns.map(|column| kernel.symbol(0, column)).collect(), 1.0);
    }
    let curl = |column: usize| {
        Symbol::derivative(0) * kernel.symbol(1, column)
            + -(Symbol::derivative(1) * kernel.symbol(0, column))
    };
    (columns.map(curl).collect(), -1.0)
}

impl FastMultipole {
    pub fn new(assembler: &mut Assembler, rule: &GalerkinRule, tree: &Tree) -> Self {
        let pieces = rule.for_derivatives(rule.kernel.order()).pieces(&tree.shapes);
        let mut expansions =
            Cylindrical::new(pieces, rule.phi.wavenumber, tree.element_shapes(), usize::MAX);
        let hierarchy = Hierarchy::new(rule, tree, &mut expansions, CLUSTER);
        let cells = &hierarchy.cells;

        let mut far = vec![Vec::new(); cells.len()];
        let mut near = vec![Vec::new(); cells.len()];
        let mut transfers = Transfers::default();
        let mut types = NearTypes::new(tree, &hierarchy.layouts);
        for_each_meeting(&hierarchy, |[target, source], is_far| {
            let [a, b] = [&cells[target], &cells[source]];
            if let (false, Some(first), Some(second)) = (is_far, a.node, b.node) {
                let matrix = types.id([first, second]) as u32;
                near[target].push(NearSource { first_element: second.first as u32, matrix });
            } else {
                transfers.prepare(&expansions, [a.size, b.size]);
                far[target].push(FarSource { cell: source as u32, orders: [0; 2] });
            }
        });
        parallel::for_each(far.iter_mut().zip(cells), |(sources, target)| {
            sources.shrink_to_fit();
            for source in sources {
                source.orders = orders(&expansions, [target, &cells[source.cell as usize]]);
            }
        });

        let clusters: Vec<_> =
            cells.iter().enumerate().filter_map(|(id, cell)| Some((id, cell.cluster()?))).collect();
        let first = |index: usize| clusters[index].1.first;
        let order = sorted_indices(clusters.len(), &|a, b| first(a).cmp(&first(b)));
        let with_unknowns = |(id, node)| (id, tree.elements(node).len() * rule.unknowns());
        Self {
            clusters: order.iter().map(|&index| with_unknowns(clusters[index])).collect(),
            matrices: types.matrices(assembler, rule),
            rule: rule.clone(),
            scalar: scalar_of(&rule.kernel),
            expansions,
            hierarchy,
            transfers,
            far,
            near,
        }
    }

    fn multiply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let cells = &self.hierarchy.cells;

        // 1. The moments of every cell, joined by P and turned to the global axes.
        let mut moments = self.hierarchy.upward(x);
        parallel::for_each(moments.iter_mut().zip(cells), |(moments, cell)| {
            let joined = self.joining(cell).of(moments);
            *moments = self.expansions.turn(cell.size, &cell.frame).times(&joined);
        });

        // 2. The transfers between cells that are apart, handed down to the clusters.
        let mut locals = parallel::map(0..cells.len(), |target| self.locals(target, &moments));
        self.hierarchy.downward(&mut locals);

        // 3. The near matrices, which want each cluster's vectors in its own frame.
        let turned = (self.rule.kernel.components.vector > 0).then(|| {
            let mut turned = x.to_vec();
            parallel::for_each(self.by_cluster(&mut turned), |(values, cluster)| {
                turn_vectors(&self.rule, &cells[cluster].frame.transpose(), 1, values);
            });
            turned
        });
        let x = turned.as_deref().unwrap_or(x);
        let unknowns = self.rule.unknowns();
        parallel::for_each(self.by_cluster(y), |(y, cluster)| {
            y.fill(Complex64::ZERO);
            for source in &self.near[cluster] {
                let x = &x[source.first_element as usize * unknowns..];
                add_product(&self.matrices[source.matrix as usize], x, y);
            }
            turn_vectors(&self.rule, &cells[cluster].frame, 1, y);
            self.hierarchy.add_local(cluster, &locals[cluster], y);
        });
    }

    /// P on one cell.
    fn joining(&self, cell: &Cell) -> Combination {
        self.expansions.combination(cell.size, &self.scalar.0, &cell.frame)
    }

    /// The local expansions that its far sources give a cell, from every cell's joined moments.
    fn locals(&self, id: usize, moments: &[Vec<Complex64>]) -> Vec<Complex64> {
        let target = &self.hierarchy.cells[id];
        let mut local = vec![Complex64::ZERO; target.moments];
        let mut scratch = Scratch::default();
        for &FarSource { cell, orders } in &self.far[id] {
            let source = &self.hierarchy.cells[cell as usize];
            let transfer = Transfer {
                sizes: [target.size, source.size],
                orders: orders.map(usize::from),
                offset: target.centre - source.centre,
            };
            let moments = &moments[cell as usize];
            self.transfers.add(&self.expansions, &transfer, moments, &mut local, &mut scratch);
        }
        local.iter_mut().for_each(|term| *term *= self.scalar.1);
        let turned = self.expansions.turn(target.size, &target.frame).transposed().times(&local);
        self.joining(target).spread(&turned, self.rule.components())
    }

    /// The unknowns of each cluster, with the cluster's cell.
    fn by_cluster<'v>(
        &self,
        values: &'v mut [Complex64],
    ) -> impl Iterator<Item = (&'v mut [Complex64], usize)> {
        let parts = split_lengths(values, self.clusters.iter().map(|&(_, unknowns)| unknowns));
        parts.into_iter().zip(self.clusters.iter().map(|&(cell, _)| cell))
    }
}

/// Visits each pair of a target and a source that act on each other, and says if they are far apart.
fn for_each_meeting(hierarchy: &Hierarchy, mut visit: impl FnMut([usize; 2], bool)) {
    let mut pairs = Vec::new();
    for top in hierarchy.tops().rev() {
        pairs.extend(hierarchy.tops().map(|source| [top, source]));
        while let Some(pair @ [target, source]) = pairs.pop() {
            watch::checkpoint();
            let cells @ [a, b] = pair.map(|id| &hierarchy.cells[id]);
            let can_split = cells.map(|cell| !cell.children.is_empty());
            match Meeting::of(a.centre - b.centre, [a.radius, b.radius], can_split) {
                Meeting::Far => visit(pair, true),
                Meeting::Near => visit(pair, false),
                Meeting::SplitTarget => pairs.extend(a.children.clone().map(|c| [c, source])),
                Meeting::SplitSource => pairs.extend(b.children.clone().map(|c| [target, c])),
            }
        }
    }
}

/// The order that each of two cells needs, as seen from the nearest point of the other.
fn orders(expansions: &Cylindrical, [a, b]: [&Cell; 2]) -> [u16; 2] {
    let distance = (a.centre - b.centre).norm();
    let tolerance = expansions.pieces().precision.at(distance);
    [[a, b], [b, a]].map(|[cell, other]| {
        expansions.order_at(cell.size, distance - other.radius, tolerance) as u16
    })
}

impl Operator for FastMultipole {
    fn apply_all(&self, products: &mut [Product]) {
        products.iter_mut().for_each(|product| self.multiply(product.x, product.y));
    }
}
