//! The solution itself at points of its elements.

use num_complex::Complex64;

use super::field::SolvedProblem;
use super::raster::in_single_range;
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector, Window};
use crate::numerics::linear::ContrastMatrix;

impl SolvedProblem<'_> {
    /// The physical components of the solution at each pixel; NaN off the mesh, in holes, and in
    /// the part of a cut cell that is outside the scatterer.
    pub fn solution_raster(&self, window: &Window) -> Result<Vec<Complex64>, Error> {
        let Self { space, .. } = self;
        let count = space.physical_components().len();
        let elements = space.tree().raster(&space.rule.element_tiles.tiles, window);
        let laminates = self.laminates()?;
        let coverage = space.mesh.coverage().filter(|_| space.mesh.method().has_cut_cells());
        let holes = self.problem.holes();
        let has_holes = holes.contains(&true);
        let mut values = vec![Complex64::new(f64::NAN, f64::NAN); elements.len() * count];
        let is_inside = |element: &Node, point: &Vector| match coverage {
            None => !has_holes || !holes[space.tree().part_of(element.first)],
            Some(coverage) if coverage[element.first] == 1.0 && !has_holes => true,
            Some(_) => space.scatterer.domain().part_at(point).is_some_and(|part| !holes[part]),
        };
        let centres = window.centres();
        let rows = elements.chunks(window.columns).zip(centres.chunks(window.columns));
        parallel::for_each(values.chunks_mut(count * window.columns).zip(rows), |(values, row)| {
            for ((values, &index), point) in values.chunks_mut(count).zip(row.0).zip(row.1) {
                let element = space.tree().element(index as usize);
                if let Some(element) = element.filter(|element| is_inside(element, point)) {
                    self.solution_at(&element, point, laminates.as_ref(), values);
                }
            }
        });
        in_single_range(values)
    }

    /// The first element that holds the point, if any does.
    pub(super) fn element_holding(&self, point: &Vector) -> Option<Node> {
        self.space.tree().roots.iter().find_map(|root| self.element_under(root, point))
    }

    fn element_under(&self, node: &Node, point: &Vector) -> Option<Node> {
        /// Keeps the corners of a node inside its ball, in spite of rounding.
        const MARGIN: f64 = 1.0 + 1e-9;
        let tree = self.space.tree();
        let shape = tree.shape(node);
        if (point - node.centre).norm() > MARGIN * shape.radius {
            return None;
        }
        if !tree.is_element(node) {
            return tree.children(node).find_map(|child| self.element_under(&child, point));
        }
        let tile = &self.space.rule.element_tiles.tiles[shape.tile];
        tile.contains(&tree.placement(node).apply_inverse(point)).then_some(*node)
    }

    /// The contrast matrix, if the wave itself is a vector that jumps within cells.
    pub(super) fn laminates(&self) -> Result<Option<ContrastMatrix>, Error> {
        let Self { space, problem, .. } = self;
        let jumps =
            space.mesh.method().has_cut_cells() && space.discretisation.waves.is_transverse();
        jumps.then(|| space.contrast_matrix(problem)).transpose()
    }

    /// Writes the physical components of the solution at a point of an element.
    ///
    /// The electric field jumps within a cut cell, but its tangential part is continuous, and so is
    /// the normal part of D = εE. The polynomials E and D = E + C E follow those, so the field at
    /// the point is E + N (D/ε − E), where N projects onto the normal.
    pub(super) fn solution_at(
        &self,
        element: &Node,
        point: &Vector,
        laminates: Option<&ContrastMatrix>,
        values: &mut [Complex64],
    ) {
        let unknowns = self.space.rule.unknowns();
        let coefficients = &self.solution.coefficients[element.first * unknowns..][..unknowns];
        self.polynomial_at(element, point, coefficients, values);
        let Some(ContrastMatrix::Cut { blocks, .. }) = laminates else { return };
        let Some(laminate) = blocks.get(element.first).and_then(|block| block.laminate.as_ref())
        else {
            return;
        };
        let mut density = vec![Complex64::ZERO; unknowns];
        blocks.add_on(element.first, coefficients, &mut density, &mut Vec::new());
        let mut jumps = values.to_vec();
        self.polynomial_at(element, point, &density, &mut jumps);
        let part = self.space.scatterer.domain().part_at(point);
        let contrast = part.map_or(Complex64::ZERO, |part| self.problem.contrasts[part].at(point));
        let k_squared = self.problem.discretisation.wavenumber.powi(2);
        for (jump, value) in jumps.iter_mut().zip(&*values) {
            *jump = (*jump / k_squared - contrast * value) / (1.0 + contrast);
        }
        for (value, normals) in values.iter_mut().zip(laminate.normals.column_iter()) {
            *value += normals.iter().zip(&jumps).map(|(n, jump)| n * jump).sum::<Complex64>();
        }
    }

    /// Writes the first components of the polynomial with these coefficients.
    fn polynomial_at(
        &self,
        element: &Node,
        point: &Vector,
        coefficients: &[Complex64],
        values: &mut [Complex64],
    ) {
        let rule = &self.space.rule;
        let shape = self.space.tree().shape(element);
        let scale = rule.volume(shape).sqrt().recip();
        let components = values.iter_mut().zip(coefficients.chunks(rule.functions()));
        if rule.sampling.degree == 0 {
            return components.for_each(|(value, coefficients)| *value = scale * coefficients[0]);
        }
        let local = shape.map.rotation.tr_mul(&(point - element.centre)) / shape.radius;
        let basis = rule.integrators[shape.tile].basis_at(rule.sampling.degree, &[local]);
        for (value, coefficients) in components {
            *value = scale * basis.iter().zip(coefficients).map(|(f, c)| f * c).sum::<Complex64>();
        }
    }
}
