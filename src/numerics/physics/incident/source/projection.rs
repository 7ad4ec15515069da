//! The coefficients on a mesh of the field of a decaying density.
//!
//! The potential is smooth on the scale of its own cells, so one cubature suffices on a piece of an
//! element that is narrower than they are. A wider piece is split, unless two cubatures agree on
//! it. They cannot both miss a narrow source, since its field reaches far.

use std::sync::OnceLock;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::expansion::Expansion;
use super::grid::{Ball, FIELD_ERROR};
use super::potential::SourcePotential;
use crate::numerics::array::norm;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Similarity};
use crate::numerics::integration::{GalerkinRule, Projector};
use crate::numerics::watch;

/// The widest piece on which one cubature suffices, in sides of a cell, in the plane and in space.
const WIDEST_PIECE: [f64; 2] = [0.5, 1.0];
/// The most that a cubature's degree exceeds that of the mesh.
const MOST_EXTRA_DEGREE: [usize; 2] = [12, 8];
/// Each extra degree multiplies the error by about this, times the piece's width over the cell's.
const CONVERGENCE: f64 = 0.25;
/// The part of the tolerance that the cubature on one piece may take.
const PIECE_SHARE: f64 = 0.03;
/// The potential is found in balls round the nodes of the mesh, this many along its largest part.
const BALLS_ACROSS: f64 = 8.0;
/// A cubature's nodes may lie on the rim of a ball, or by rounding beyond it.
const MARGIN: f64 = 1.001;

struct FieldProjection<'a> {
    rule: &'a GalerkinRule,
    potential: SourcePotential<'a>,
    /// The relative error that is allowed on a piece, times the piece's volume.
    allowed: f64,
    /// For each tile and each extra degree, the functions at the cubature's nodes.
    bases: Vec<Vec<OnceLock<DMatrix<f64>>>>,
}

/// The field is the potential u, and for sound also ∇u/(ik).
pub fn project(expansion: &Expansion, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
    let Projector { tree, rule, .. } = mesh;
    let largest = tree.roots.iter().map(|root| tree.shape(root).diameter).fold(0.0, f64::max);
    let nodes = tree.cut_at((largest / BALLS_ACROSS).min(expansion.grid.side(0)));
    let ball = |node: &Node| Ball { centre: node.centre, radius: MARGIN * tree.shape(node).radius };
    let extra_degrees = 0..=MOST_EXTRA_DEGREE[rule.dimension() - 2];
    let volume: f64 = nodes.iter().map(|node| rule.volume(tree.shape(node))).sum();
    let tolerance = rule.precision.tolerance.max(FIELD_ERROR[rule.dimension() - 2]);
    let projection = FieldProjection {
        rule,
        allowed: PIECE_SHARE * tolerance * volume,
        potential: expansion.potential_in(&mut nodes.iter().map(ball))?,
        bases: vec![extra_degrees.map(|_| OnceLock::new()).collect(); rule.integrators.len()],
    };
    let fill = |element: &Node, (): &(), values: &mut [Complex64]| {
        let shape = tree.shape(element);
        let root = rule.volume(shape).sqrt();
        let means = projection.means(shape.tile, tree.placement(element));
        values.iter_mut().zip(means).for_each(|(value, mean)| *value = root * mean);
        Ok(())
    };
    mesh.on_elements(rule.unknowns(), |_| (), fill)
}

impl FieldProjection<'_> {
    /// The means over a piece of each component times each of the piece's functions.
    fn means(&self, tile: usize, map: Similarity) -> Vec<Complex64> {
        let integrator = &self.rule.integrators[tile];
        let space = self.rule.dimension() - 2;
        let diameter = map.ratio * integrator.tile.diameter;
        let ball = Ball { centre: map.shift, radius: map.ratio * integrator.tile.radius };
        let width = diameter / self.potential.finest_side(&ball, diameter / WIDEST_PIECE[space]);
        let most = MOST_EXTRA_DEGREE[space];
        if width <= WIDEST_PIECE[space] {
            let is_enough =
                |&extra: &usize| (CONVERGENCE * width).powi(extra as i32 + 1) <= FIELD_ERROR[space];
            let extra = (0..most).step_by(2).find(is_enough).unwrap_or(most);
            return self.cubature_means(tile, map, extra);
        }
        watch::checkpoint();
        if diameter <= self.potential.grid.side(0) {
            let [means, check] =
                [most, most - 2].map(|extra| self.cubature_means(tile, map, extra));
            let changes: Vec<_> = means.iter().zip(check).map(|(a, b)| a - b).collect();
            let volume = self.rule.volumes[tile] * map.volume_ratio(self.rule.dimension());
            if volume * norm(&changes) <= self.allowed * norm(&means) {
                return means;
            }
        }
        let functions = self.rule.functions();
        let mut means = vec![Complex64::ZERO; self.rule.unknowns()];
        for (view, child) in integrator.tile.child_views().zip(integrator.tile.children(map)) {
            let restriction = integrator.restriction(self.rule.sampling.degree, view);
            let of_child = self.means(tile, child);
            for (means, of_child) in means.chunks_mut(functions).zip(of_child.chunks(functions)) {
                for (column, mean) in restriction.column_iter().zip(of_child) {
                    add_multiple(integrator.tile.fraction(view) * mean, column.as_slice(), means);
                }
            }
        }
        means
    }

    fn cubature_means(&self, tile: usize, map: Similarity, extra: usize) -> Vec<Complex64> {
        let integrator = &self.rule.integrators[tile];
        let degree = self.rule.sampling.degree;
        let cubature = integrator.cubature(degree + extra);
        let basis =
            self.bases[tile][extra].get_or_init(|| integrator.basis_at(degree, &cubature.nodes));
        let per_derivative = Complex64::new(0.0, self.rule.phi.wavenumber).inv();
        let mut means = vec![Complex64::ZERO; self.rule.unknowns()];
        let nodes = cubature.nodes.iter().zip(&cubature.weights);
        for ((node, weight), functions) in nodes.zip(basis.column_iter()) {
            let field = self.potential.near(&map.apply(&(integrator.tile.radius * node)));
            for (component, means) in means.chunks_mut(functions.len()).enumerate() {
                let value = match component {
                    0 => field.value(),
                    _ => per_derivative * field.derivative(component - 1),
                };
                add_multiple(weight * value, functions.as_slice(), means);
            }
        }
        means
    }
}

fn add_multiple(factor: Complex64, terms: &[f64], sums: &mut [Complex64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
