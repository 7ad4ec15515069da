//! The solution itself at points of its elements, and where it stands in for the potential.

use num_complex::Complex64;

use super::field::SolvedProblem;
use super::potential::Potential;
use super::raster::in_single_range;
use super::sides::{Blend, SideFields};
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector, Window};

/// The points that are looked up in the mesh in one parallel task.
const POINTS_PER_TASK: usize = 64;

impl SolvedProblem<'_> {
    /// The physical components of the solution at each pixel; NaN off the mesh, in holes, and in
    /// the part of a cut cell that is outside the scatterer.
    pub fn solution_raster(&self, window: &Window) -> Result<Vec<Complex64>, Error> {
        let Self { space, .. } = self;
        let count = space.physical_components().len();
        let elements = space.tree().raster(&space.rule.element_tiles.tiles, window);
        let sides = SideFields::of(self)?;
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
                    match &sides {
                        Some(sides) => values.copy_from_slice(&sides.at(point).sum),
                        None => self.solution_at(&element, point, values),
                    }
                }
            }
        });
        in_single_range(values)
    }

    /// The field, less the free incident wave. With two derivatives of Φ, the potential inside the
    /// scatterer is no smoother than its density, and is infinite on the edges of elements. The
    /// Galerkin solution itself is then taken there, or on a grid the field that the cells know.
    pub(super) fn radiated(
        &self,
        potential: &Potential,
        points: &[Vector],
    ) -> Result<Vec<Complex64>, Error> {
        if self.derivatives() < 2 {
            return Ok(potential.at(points));
        }
        let sides = SideFields::of(self)?;
        let blends = parallel::map(points.chunks(POINTS_PER_TASK), |points| {
            Vec::from_iter(points.iter().map(|point| self.local_field(sides.as_ref(), point)))
        });
        let blends = || blends.iter().flatten();
        let outside = points.iter().zip(blends()).filter(|(_, blend)| blend.rest > 0.0);
        let outside = potential.at(&outside.map(|(&point, _)| point).collect::<Vec<_>>());
        let mut outside = outside.into_iter();
        let mut values = self.free_wave(points)?;
        for (values, Blend { sum, rest }) in values.chunks_mut(potential.reported).zip(blends()) {
            for (value, local) in values.iter_mut().zip(sum) {
                let radiated = if *rest > 0.0 { outside.next() } else { None };
                let local =
                    if *rest < 1.0 { local - (1.0 - rest) * *value } else { Complex64::ZERO };
                *value = local + rest * radiated.unwrap_or_default();
            }
        }
        Ok(values)
    }

    /// The first element that holds the point, if any does.
    fn element_holding(&self, point: &Vector) -> Option<Node> {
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

    /// What the elements at a point know of the field there.
    fn local_field(&self, sides: Option<&SideFields>, point: &Vector) -> Blend {
        if let Some(sides) = sides {
            return sides.at(point);
        }
        let mut sum = vec![Complex64::ZERO; self.space.physical_components().len()];
        let element = self.element_holding(point);
        element.iter().for_each(|element| self.solution_at(element, point, &mut sum));
        Blend { sum, rest: f64::from(element.is_none()) }
    }

    /// Writes the physical components of an element's polynomial at a point.
    fn solution_at(&self, element: &Node, point: &Vector, values: &mut [Complex64]) {
        let coefficients =
            &self.solution.coefficients[element.first * self.space.rule.unknowns()..];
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
