//! A solution with its problem, and the fields that it makes.

use num_complex::Complex64;
use rayon::prelude::*;

use super::potential::Potential;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector, Window};
use crate::numerics::integration::{GalerkinRule, Precision};
use crate::numerics::problem::Problem;
use crate::numerics::space::Space;
use crate::numerics::system::Solution;

/// Far below what the eye can tell in a colour.
const PICTURE_TOLERANCE: f64 = 3e-4;

/// What is measured. `functional` is h_J, `None` meaning h; exact quadrature ignores it.
pub struct SolvedProblem<'a> {
    pub space: &'a Space,
    pub problem: &'a Problem,
    pub solution: &'a Solution,
}

fn vectors(points: &[Point]) -> Vec<Vector> {
    points.iter().copied().map(Vector::from).collect()
}

impl SolvedProblem<'_> {
    pub fn rule(&self, functional: Option<f64>) -> GalerkinRule {
        self.space.rule_with_nodes(functional.unwrap_or(self.space.mesh.width()))
    }

    /// The coefficients of k² m u.
    pub fn density(&self) -> Result<Vec<Complex64>, Error> {
        Ok(self.space.contrast_matrix(self.problem)?.times(&self.solution.coefficients))
    }

    /// The directions have length 1.
    pub fn far_field(
        &self,
        directions: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        Ok(Potential::new(self.rule(functional), self.space.tree(), self.density()?, 0)
            .far_field(&vectors(directions)))
    }

    pub fn scattered_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        self.field(self.rule(functional), &vectors(points), false)
    }

    pub fn total_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        self.field(self.rule(functional), &vectors(points), true)
    }

    /// The total or scattered field at each pixel, to the accuracy that a picture needs.
    pub fn field_raster(&self, window: &Window, total: bool) -> Result<Vec<Complex64>, Error> {
        let rule = self.rule(None);
        self.field(
            GalerkinRule {
                precision: Precision { tolerance: PICTURE_TOLERANCE, ..rule.precision },
                ..rule
            },
            &window.centres(),
            total,
        )
    }

    fn field(
        &self,
        rule: GalerkinRule,
        points: &[Vector],
        total: bool,
    ) -> Result<Vec<Complex64>, Error> {
        let (phi, mut density) = (rule.phi, self.density()?);
        let incident = self.problem.incident.field();
        if total && let Some(source) = incident.density(&self.space.projector())? {
            density.iter_mut().zip(source).for_each(|(sum, f)| *sum += f);
        }
        let mut values = Potential::new(rule, self.space.tree(), density, points.len()).at(points);
        if total {
            let free = incident.at(self.problem.discretisation.waves, phi, points)?;
            values.iter_mut().zip(free).for_each(|(value, free)| *value += free);
        }
        Ok(values)
    }

    /// The piecewise polynomial itself at each pixel; NaN off the mesh.
    pub fn solution_raster(&self, window: &Window) -> Result<Vec<Complex64>, Error> {
        let (rule, tree) = (&self.space.rule, self.space.tree());
        let value = |(index, point): (u32, Vector)| {
            let Some(element) = tree.element(index as usize) else {
                return Complex64::new(f64::NAN, f64::NAN);
            };
            let (shape, coefficients) = (
                tree.shape(&element),
                &self.solution.coefficients[element.first * rule.functions()..],
            );
            let sum = if rule.sampling.degree == 0 {
                coefficients[0]
            } else {
                let local = shape.map.rotation.tr_mul(&(point - element.centre)) / shape.radius;
                let basis = rule.integrators[shape.tile].basis_at(rule.sampling.degree, &[local]);
                basis.iter().zip(coefficients).map(|(value, coefficient)| value * coefficient).sum()
            };
            sum / rule.volume(shape).sqrt()
        };
        Ok(tree
            .raster(&rule.element_tiles.tiles, window)
            .into_par_iter()
            .zip(window.centres())
            .map(value)
            .collect())
    }
}
