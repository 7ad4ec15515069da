//! The field ∫ Φ(x, y) density(y) dy at any point, and far away, by descending the mesh's tree.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::numerics::geometry::{Node, Tree, Vector};
use crate::numerics::integration::GalerkinRule;
use crate::numerics::operator::{Cylindrical, Expansions, Hierarchy, Taylor};

/// The unknowns below which elements are summed one by one, in the plane and in space.
const CLUSTER: [usize; 2] = [8, 100];
/// Larger meshes have larger clusters, so that their moments take little memory.
const MOST_CLUSTERS: [usize; 2] = [100_000, 5_000];
/// In the plane. Moving longer expansions costs more than using several short ones.
const HIGHEST_ORDER: usize = 200;
/// For few points, small clusters do not repay their moments.
const LARGEST_CLUSTER: usize = 1000;

pub struct Potential<'a> {
    rule: GalerkinRule,
    tree: &'a Tree,
    density: Vec<Complex64>,
    expansions: Box<dyn Expansions>,
    hierarchy: Hierarchy,
    moments: Vec<Vec<Complex64>>,
    /// For each branch: its piece, and the root of its volume.
    branches: Vec<(usize, f64)>,
    /// Every element is one node of a barycentre rule.
    has_single_nodes: bool,
}

impl<'a> Potential<'a> {
    /// For about this many points; directions count as none.
    pub fn new(rule: GalerkinRule, tree: &'a Tree, density: Vec<Complex64>, points: usize) -> Self {
        let (pieces, dimension) = (rule.pieces(&tree.shapes), rule.dimension());
        let shapes = tree.branches.iter().map(|branch| &tree.shapes[branch.shape]);
        let branches =
            shapes.map(|shape| (pieces.of_shape(shape), rule.volume(shape).sqrt())).collect();
        let has_single_nodes =
            tree.element_shapes().all(|shape| pieces[pieces.of_shape(&shape)].is_point());
        let expansions: Box<dyn Expansions> = match dimension {
            2 => Box::new(Cylindrical::new(
                pieces,
                rule.phi.wavenumber,
                tree.element_shapes(),
                HIGHEST_ORDER,
            )),
            _ => Box::new(Taylor::new(pieces, rule.phi)),
        };
        let balanced = (density.len() / (points + 1)).isqrt().min(LARGEST_CLUSTER);
        let cluster =
            balanced.max(CLUSTER[dimension - 2]).max(density.len() / MOST_CLUSTERS[dimension - 2]);
        let hierarchy = Hierarchy::new(&rule, tree, &*expansions, cluster);
        Self {
            moments: hierarchy.upward(&density),
            rule,
            tree,
            density,
            expansions,
            hierarchy,
            branches,
            has_single_nodes,
        }
    }

    pub fn at(&self, points: &[Vector]) -> Vec<Complex64> {
        points
            .par_iter()
            .map(|point| (0..self.tree.roots.len()).map(|root| self.cell_at(root, point)).sum())
            .collect()
    }

    fn cell_at(&self, id: usize, point: &Vector) -> Complex64 {
        let cell = &self.hierarchy.cells[id];
        // A node costs about as much as four terms of an expansion.
        let is_few = 4 * self.tree.elements(&cell.node).len() <= self.moments[id].len();
        let is_quicker_directly =
            (is_few && self.has_single_nodes) || self.expansions.pieces()[cell.piece].is_point();
        let expanded = (!is_quicker_directly).then(|| {
            self.expansions.field(cell.piece, &self.moments[id], &(point - cell.node.centre))
        });
        expanded.flatten().unwrap_or_else(|| {
            let mut sum: Complex64 =
                cell.children.clone().map(|child| self.cell_at(child, point)).sum();
            if cell.children.is_empty() {
                self.tree.for_each_element(&cell.node, &mut |element| {
                    sum += self.element_at(element, point)
                });
            }
            sum
        })
    }

    pub fn element_at(&self, element: &Node, point: &Vector) -> Complex64 {
        let (pieces, shape, (piece, scale)) =
            (self.expansions.pieces(), self.tree.shape(element), self.branches[element.branch]);
        let (phi, volume, offset) =
            (self.rule.phi, self.rule.volumes[shape.tile], point - element.centre);
        if pieces[piece].is_point() {
            return scale
                * self.density[element.first]
                * pieces.node_mean(piece, phi, volume, offset.norm());
        }
        self.against(
            element,
            &pieces.point_source_means(piece, phi, volume, &shape.map.rotation.tr_mul(&offset)),
        )
    }

    /// The integral of the density times a function with these means against the basis.
    fn against(&self, element: &Node, means: &[Complex64]) -> Complex64 {
        let coefficients = &self.density[element.first * means.len()..];
        self.branches[element.branch].1
            * means.iter().zip(coefficients).map(|(mean, c)| mean * c).sum::<Complex64>()
    }

    pub fn far_field(&self, directions: &[Vector]) -> Vec<Complex64> {
        let total = |direction| {
            (0..self.tree.roots.len())
                .map(|root| self.cell_far_field(root, direction))
                .sum::<Complex64>()
        };
        directions
            .par_iter()
            .with_min_len(8)
            .map(|direction| self.rule.phi.far_field_factor() * total(direction))
            .collect()
    }

    fn cell_far_field(&self, id: usize, direction: &Vector) -> Complex64 {
        let (cell, wave_vector) =
            (&self.hierarchy.cells[id], -self.rule.phi.wavenumber * direction);
        let about_centre = if !self.moments[id].is_empty() {
            self.expansions.far_field(cell.piece, &self.moments[id], direction)
        } else if cell.children.is_empty() {
            let turned = self.tree.shape(&cell.node).map.rotation.tr_mul(&wave_vector);
            self.against(
                &cell.node,
                &self.expansions.pieces().plane_wave_means(cell.piece, &turned),
            )
        } else {
            return cell.children.clone().map(|child| self.cell_far_field(child, direction)).sum();
        };
        Complex64::cis(wave_vector.dot(&cell.node.centre)) * about_centre
    }
}
