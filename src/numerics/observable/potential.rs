//! The field P(D) ∫ Φ(x, y) density(y) dy at any point, where P is the symbol of what is reported.
//!
//! This is the tree code of Barnes and Hut: each point descends the mesh's tree, and takes a cell's
//! expansion as soon as that is accurate. Elements that are too near are integrated one by one.

use num_complex::Complex64;

use crate::numerics::array::parallel;
use crate::numerics::geometry::{Node, Tree, Vector};
use crate::numerics::integration::{Approach, GalerkinRule, Pieces, SeenPiece, Symbol};
use crate::numerics::operator::{Cylindrical, Expansions, Hierarchy, Taylor};
use crate::numerics::physics::Waves;
use crate::numerics::watch;

/// A cluster with fewer unknowns than this, in the plane and in space, is summed element by
/// element.
const SMALLEST_CLUSTER: [usize; 2] = [8, 100];
/// Clusters grow with the mesh so that there are at most this many, whose moments take little
/// memory.
const MOST_CLUSTERS: [usize; 2] = [100_000, 5_000];
/// The most unknowns in a cluster. Clusters grow when the points are few, since the moments of
/// small ones would then cost more than they save.
const LARGEST_CLUSTER: usize = 1000;
/// The highest order of an expansion in the plane. Translating a longer one costs more than using
/// several short ones.
const HIGHEST_ORDER: usize = 200;
/// A node of a barycentre rule costs about as much as this many terms of an expansion.
const TERMS_PER_NODE: usize = 4;
/// Points descend the tree in packets, so that they fill vector registers…
const LARGEST_PACKET: usize = 128;
/// …as long as that leaves this many packets for the threads to share.
const FEWEST_PACKETS: usize = 32;

pub struct Potential<'a> {
    rule: GalerkinRule,
    tree: &'a Tree,
    density: Vec<Complex64>,
    /// The number of values at each point.
    pub reported: usize,
    terms: Vec<SymbolTerm>,
    expansions: Box<dyn Expansions>,
    hierarchy: Hierarchy,
    /// For each cell, a list for each reported value.
    moments: Vec<Vec<Complex64>>,
    /// For each branch of the tree, the number of its piece and the square root of its volume.
    branches: Vec<(usize, f64)>,
    /// Whether every element is a single node of a barycentre rule.
    has_single_nodes: bool,
}

/// A term of P: a derivative of one component's potential, in one reported value.
struct SymbolTerm {
    value: usize,
    component: usize,
    monomial: usize,
    coefficient: f64,
}

pub fn plane_expansions(rule: &GalerkinRule, tree: &Tree, pieces: Pieces) -> Cylindrical {
    Cylindrical::new(pieces, rule.phi.wavenumber, tree.element_shapes(), HIGHEST_ORDER)
}

/// The most unknowns in a cluster, for fields at about this many points.
pub fn cluster_size(rule: &GalerkinRule, tree: &Tree, points: usize) -> usize {
    let unknowns = tree.len() * rule.unknowns();
    let space = rule.dimension() - 2;
    let balanced = (unknowns / (points + 1)).isqrt().min(LARGEST_CLUSTER);
    balanced.max(SMALLEST_CLUSTER[space]).max(unknowns / MOST_CLUSTERS[space])
}

impl<'a> Potential<'a> {
    /// For about this many `points`. Pieces that are narrower than `finest` are taken as points.
    pub fn new(
        waves: Waves,
        rule: &GalerkinRule,
        tree: &'a Tree,
        density: Vec<Complex64>,
        points: usize,
        finest: f64,
    ) -> Self {
        let symbols = waves.reported_kernel(rule.dimension());
        let rule = rule.for_derivatives(waves.reported_derivatives(rule.dimension()));
        let mut pieces = rule.pieces(&tree.shapes);
        pieces.stop_splitting_below(finest);
        let shapes = tree.branches.iter().map(|branch| &tree.shapes[branch.shape]);
        let branches =
            shapes.map(|shape| (pieces.of_shape(shape), rule.volume(shape).sqrt())).collect();
        let has_single_nodes = rule.components() == 1
            && tree.element_shapes().all(|shape| pieces[pieces.of_shape(&shape)].is_point());
        let terms = symbol_terms(&symbols, &pieces);
        let mut expansions: Box<dyn Expansions> = match rule.dimension() {
            2 => Box::new(plane_expansions(&rule, tree, pieces)),
            _ => Box::new(Taylor::new(pieces, rule.phi)),
        };
        let cluster = cluster_size(&rule, tree, points);
        let hierarchy = Hierarchy::new(&rule, tree, &mut *expansions, cluster);
        let mut moments = hierarchy.upward(&density);
        let cells = moments.iter_mut().zip(&hierarchy.cells);
        parallel::for_each(cells.filter(|(_, cell)| cell.moments > 0), |(moments, cell)| {
            let rows =
                symbols.iter().map(|row| expansions.combination(cell.size, row, &cell.frame));
            *moments = rows.flat_map(|row| row.of(moments)).collect();
        });
        Self {
            rule,
            tree,
            density,
            reported: symbols.len(),
            terms,
            expansions,
            hierarchy,
            moments,
            branches,
            has_single_nodes,
        }
    }

    /// The reported values at each point in turn. No value depends on the other points.
    pub fn at(&self, points: &[Vector]) -> Vec<Complex64> {
        let packet = (points.len() / FEWEST_PACKETS).clamp(1, LARGEST_PACKET);
        let mut values = vec![Complex64::ZERO; points.len() * self.reported];
        let packets = values.chunks_mut(packet * self.reported).zip(points.chunks(packet));
        parallel::for_each(packets, |(sums, points)| {
            watch::checkpoint();
            let all: Vec<usize> = (0..points.len()).collect();
            self.hierarchy.tops().for_each(|top| self.add_cell(top, points, &all, sums));
        });
        values
    }

    /// Adds a cell's field at the points with these `numbers`.
    fn add_cell(&self, id: usize, points: &[Vector], numbers: &[usize], sums: &mut [Complex64]) {
        let cell = &self.hierarchy.cells[id];
        let is_quicker_directly = self.has_single_nodes
            && cell.node.is_some_and(|node| {
                TERMS_PER_NODE * self.tree.elements(&node).len() <= cell.moments
                    || self.tree.is_element(&node)
            });
        let too_near = (cell.moments > 0 && !is_quicker_directly).then(|| {
            let in_cell_frame =
                |&number: &usize| (number, cell.frame.tr_mul(&(points[number] - cell.centre)));
            let local_points: Vec<_> = numbers.iter().map(in_cell_frame).collect();
            self.expansions.add_fields(cell.size, &self.moments[id], &local_points, sums)
        });
        let left = too_near.as_deref().unwrap_or(numbers);
        if left.is_empty() {
            return;
        }
        cell.children.clone().for_each(|child| self.add_cell(child, points, left, sums));
        let Some(cluster) = cell.cluster() else { return };
        self.tree.for_each_element(cluster, &mut |element| {
            self.add_element(element, points, left, sums)
        });
    }

    /// Adds the field of the density on one element, at the points with these `numbers`.
    pub fn add_element(
        &self,
        element: &Node,
        points: &[Vector],
        numbers: &[usize],
        sums: &mut [Complex64],
    ) {
        let pieces = self.expansions.pieces();
        let shape = self.tree.shape(element);
        let (piece, scale) = self.branches[element.branch];
        let tile_volume = self.rule.volumes[shape.tile];
        let length = self.rule.components() * pieces[piece].functions;
        let coefficients = &self.density[element.first * length..][..length];
        if self.has_single_nodes {
            for &number in numbers {
                let distance = (points[number] - element.centre).norm();
                sums[number] += scale
                    * coefficients[0]
                    * pieces.node_mean(piece, self.rule.phi, tile_volume, distance);
            }
            return;
        }
        let seen =
            SeenPiece { piece, rotation: shape.map.rotation, offset: -element.centre, tile_volume };
        self.add_piece(
            &seen,
            &Vec::from_iter(coefficients.iter().map(|c| scale * c)),
            points,
            numbers,
            sums,
        );
    }

    /// The same for a piece as the origin sees it. The density goes down to the children, and into the
    /// moments, once for all the points.
    fn add_piece(
        &self,
        seen: &SeenPiece,
        density: &[Complex64],
        points: &[Vector],
        numbers: &[usize],
        sums: &mut [Complex64],
    ) {
        let (pieces, phi, id) = (self.expansions.pieces(), self.rule.phi, seen.piece);
        let runs = || density.chunks(pieces[id].functions);
        // For each reduced moment so far, that of each component.
        let mut moments = Vec::new();
        let mut too_near = Vec::new();
        for &number in numbers {
            let seen = SeenPiece { offset: points[number] + seen.offset, ..*seen };
            let sums = &mut sums[number * self.reported..];
            match pieces.approach(id, phi, seen.offset.norm()) {
                Approach::Node => {
                    let mean = pieces.node_mean(id, phi, seen.tile_volume, seen.offset.norm());
                    for term in self.terms.iter().filter(|term| term.monomial == 0) {
                        sums[term.value] += term.coefficient
                            * mean
                            * density[term.component * pieces[id].functions];
                    }
                }
                Approach::Series(order) => {
                    let tables = pieces.point_source_series(phi, &seen, order);
                    let known = moments.len() / runs().len();
                    let columns = pieces
                        .reduced_moments(id, phi.wavenumber)
                        .as_slice()
                        .chunks(pieces[id].functions);
                    for column in columns.take(tables[0].len()).skip(known) {
                        moments.extend(runs().map(|run| overlap(column, run)));
                    }
                    for term in &self.terms {
                        let moments = moments[term.component..].iter().step_by(runs().len());
                        let series = tables[term.monomial].iter().zip(moments).map(|(a, b)| a * b);
                        sums[term.value] += term.coefficient * series.sum::<Complex64>();
                    }
                }
                Approach::Split => too_near.push(number),
            }
        }
        if too_near.is_empty() {
            return;
        }
        for (view, child) in pieces.children(seen) {
            let (restriction, fraction) =
                (pieces.restriction(id, view), pieces.tile(id).fraction(view));
            let restricted = |run| {
                restriction
                    .column_iter()
                    .map(move |column| fraction * overlap(column.as_slice(), run))
            };
            self.add_piece(
                &child,
                &Vec::from_iter(runs().flat_map(restricted)),
                points,
                &too_near,
                sums,
            );
        }
    }
}

fn overlap(factors: &[f64], values: &[Complex64]) -> Complex64 {
    factors.iter().zip(values).map(|(factor, value)| factor * value).sum()
}

fn symbol_terms(symbols: &[Vec<Symbol>], pieces: &Pieces) -> Vec<SymbolTerm> {
    let mut terms = Vec::new();
    for (value, row) in symbols.iter().enumerate() {
        for (component, symbol) in row.iter().enumerate() {
            terms.extend(symbol.terms().map(|(powers, coefficient)| {
                let monomial = pieces.monomials().index(powers);
                SymbolTerm { value, component, monomial, coefficient }
            }));
        }
    }
    terms
}
