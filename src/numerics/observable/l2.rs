//! Norms and errors in L² of the scatterer.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::field::SolvedProblem;
use crate::numerics::array::{add_combination, norm};
use crate::numerics::error::Error;
use crate::numerics::geometry::Method;
use crate::numerics::linear::{Embedding, NodePolynomials};
use crate::numerics::space::Space;
use crate::numerics::system::System;

/// The bytes of operator that an iterated error may add degrees up to.
pub const ENRICHMENT_MEMORY: f64 = 300e6;

impl Space {
    /// The cells of a bounding box count only as far as the scatterer fills them.
    fn norm(&self, coefficients: &[Complex64]) -> f64 {
        let Some(coverage) = self.mesh.coverage() else { return norm(coefficients) };
        let cells = coefficients.chunks(self.rule.functions()).zip(coverage);
        cells
            .map(|(cell, filled)| filled * cell.iter().map(Complex64::norm_sqr).sum::<f64>())
            .sum::<f64>()
            .sqrt()
    }
}

impl SolvedProblem<'_> {
    pub fn l2_norm(&self) -> f64 {
        self.space.norm(&self.solution.coefficients)
    }

    /// Degrees and widths may differ.
    pub fn l2_error(&self, reference: &SolvedProblem) -> Result<f64, Error> {
        let space = self.common_space(reference)?;
        Ok(space.norm(&self.difference(reference, &space)))
    }

    /// The same for the iterated solutions uⁱ + k² V(m u). They differ by V applied to the
    /// difference of the densities, which is measured in a space rich enough to hold it.
    pub fn iterated_l2_error(&self, reference: &SolvedProblem) -> Result<f64, Error> {
        let (own, other) = (self.problem, reference.problem);
        if (own.discretisation.wavenumber, &own.contrasts, &own.incident)
            != (other.discretisation.wavenumber, &other.contrasts, &other.incident)
        {
            return Err(Error::DifferentProblem);
        }
        let common = self.common_space(reference)?;
        let (least, mesh) = (common.discretisation.degree, &common.discretisation);
        let is_affordable = |&degree: &usize| {
            let mesh_plan = common.scatterer.mesh_plan(mesh.method, mesh.resolution, degree);
            mesh_plan.is_ok_and(|o| {
                o.operator_plan.memory + o.operator_plan.workspace <= ENRICHMENT_MEMORY
            })
        };
        let degree =
            (least..=own.discretisation.degree + 2).rev().find(is_affordable).unwrap_or(least);
        let space = common.with_degree(degree);
        let density = space.contrast_matrix(own)?.times(&self.difference(reference, &space));
        let mut difference = vec![Complex64::ZERO; density.len()];
        System::assemble(&space)?.potential.apply(&density, &mut difference);
        Ok(space.norm(&difference))
    }

    /// The finer mesh with the higher degree.
    fn common_space(&self, other: &SolvedProblem) -> Result<Space, Error> {
        let [a, b] = [self.space, other.space];
        let is_nested = a.mesh.method() == b.mesh.method()
            && a.scatterer.geometry() == b.scatterer.geometry()
            && (a.mesh.method() != Method::Prefractal || a.mesh.len() == b.mesh.len());
        let finer = if a.mesh.width() < b.mesh.width() { a } else { b };
        is_nested
            .then(|| finer.with_degree(a.discretisation.degree.max(b.discretisation.degree)))
            .ok_or(Error::NotNested)
    }

    /// The coefficients of this solution minus the other, in a space that holds both.
    fn difference(&self, other: &SolvedProblem, space: &Space) -> Vec<Complex64> {
        let (tree, rule) = (space.tree(), &space.rule);
        let mut difference = bytemuck::zeroed_vec(tree.len() * rule.functions());
        for (wave, sign) in [(self, 1.0), (other, -1.0)] {
            let (functions, coefficients) =
                (wave.space.rule.functions(), &wave.solution.coefficients);
            if coefficients.len() == difference.len() {
                add_combination(&[sign.into()], &[coefficients], &mut difference);
                continue;
            }
            let (nodes, degree) =
                (tree.cut_at(wave.space.mesh.width()), wave.space.discretisation.degree);
            let polynomials =
                NodePolynomials { integrators: &rule.integrators, degree, count: &|_| functions };
            let signed = |_| sign * DMatrix::identity(functions, functions);
            Embedding::new(tree, nodes, &polynomials, rule.functions(), signed)
                .add_prolonged(coefficients, &mut difference);
        }
        difference
    }
}
