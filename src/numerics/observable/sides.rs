//! A vector wave on a grid, on each side of the true boundary.
//!
//! Each cell knows the field of each material that it holds. The potential of the density would add
//! the false charges on the faces of cut cells, so it serves only outside the scatterer and away from
//! those. Near a face, the fields of the cells on both sides are blended, so that no face shows.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::field::SolvedProblem;
use crate::numerics::domain::Share;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector};
use crate::numerics::linear::{ContrastMatrix, CutBlock, CutBlocks, CutRule, Laminate};

/// How far a cell's field reaches beyond its faces, in halves of its side.
const OVERLAP: f64 = 0.6;
/// The potential is dearest where its weight is least, so that weight starts from 0 only at this.
const LEAST_REST: f64 = 0.02;

/// What the cells round a point know of the field there.
pub struct Blend {
    /// The sum of their fields' physical components, each times its weight.
    pub sum: Vec<Complex64>,
    /// The weight that is left for the potential. It is 0 inside the scatterer.
    pub rest: f64,
}

pub struct SideFields<'a> {
    solved: &'a SolvedProblem<'a>,
    pub blocks: Arc<CutBlocks>,
    /// For each cut cell that has been asked.
    polynomials: Vec<OnceLock<CellPolynomials>>,
}

#[derive(Clone)]
struct CellPolynomials {
    /// That which the cell's means multiply.
    plain: Vec<Complex64>,
    /// For a kink, those of its far side. For a laminate, the unknowns and the density.
    pair: [Vec<Complex64>; 2],
}

impl<'a> SideFields<'a> {
    /// `None` unless the wave has a vector that jumps within cells.
    pub fn of(solved: &'a SolvedProblem) -> Result<Option<Self>, Error> {
        let SolvedProblem { space, problem, .. } = solved;
        let matrix = space.discretisation.has_tails().then(|| space.contrast_matrix(problem));
        Ok(matrix.transpose()?.and_then(|matrix| Self::with(solved, &matrix)))
    }

    /// The same, given the problem's matrix.
    pub fn with(solved: &'a SolvedProblem, contrast: &ContrastMatrix) -> Option<Self> {
        let ContrastMatrix::Cut { blocks, .. } = contrast else { return None };
        let polynomials = || vec![OnceLock::new(); blocks.blocks.len()];
        solved.space.discretisation.has_tails().then(|| Self {
            solved,
            polynomials: polynomials(),
            blocks: blocks.clone(),
        })
    }

    pub fn at(&self, point: &Vector) -> Blend {
        let space = self.solved.space;
        let cells = self.cells_near(point);
        let part = cells.first().and_then(|_| space.scatterer.domain().part_at(point));
        let mut sum = vec![Complex64::ZERO; space.physical_components().len()];
        let mut rest = f64::from(part.is_none());
        let mut total = 0.0;
        for (cell, local) in &cells {
            let nearness: f64 = local.map(|x| fade((x.abs() - 1.0) / OVERLAP)).product();
            if self.blocks.get(cell.first).is_some() {
                rest *= (1.0 - nearness).powi(3);
            }
            let fill = self.blocks.cuts.fill(&cell.centre);
            let weight = nearness * fill.share_of(|other| self.is_one_material(other, part));
            if weight > 0.0 {
                total += weight;
                let scale = weight / space.rule.volume(space.tree().shape(cell)).sqrt();
                let field = self.in_cell(cell, local, point, part);
                sum.iter_mut().zip(field).for_each(|(sum, value)| *sum += scale * value);
            }
        }
        if total == 0.0 {
            return Blend { sum, rest: 1.0 };
        }
        let rest = (rest - LEAST_REST).max(0.0);
        sum.iter_mut().for_each(|sum| *sum /= total + rest);
        Blend { sum, rest: rest / (total + rest) }
    }

    /// `None` is the medium outside.
    fn is_one_material(&self, a: Option<usize>, b: Option<usize>) -> bool {
        a == b || a.zip(b).is_some_and(|(a, b)| self.solved.problem.are_alike(a, b))
    }

    /// Each element that reaches a point, with the point in that element's coordinates.
    fn cells_near(&self, point: &Vector) -> Vec<(Node, Vector)> {
        let tree = self.solved.space.tree();
        let (mut cells, mut open) = (Vec::new(), tree.roots.clone());
        while let Some(node) = open.pop() {
            let local = 2.0 * tree.placement(&node).apply_inverse(point);
            if local.amax() < 1.0 + OVERLAP {
                cells.extend(tree.is_element(&node).then_some((node, local)));
                open.extend(tree.children(&node));
            }
        }
        cells
    }

    /// The field that one cell has in the material of `part`, times the root of its volume.
    fn in_cell(
        &self,
        cell: &Node,
        local: &Vector,
        point: &Vector,
        part: Option<usize>,
    ) -> Vec<Complex64> {
        let SolvedProblem { space, problem, solution } = self.solved;
        let rule = &space.rule;
        let unknowns = &solution.coefficients[cell.first * rule.unknowns()..][..rule.unknowns()];
        let jets = self.blocks.cuts.jets(local);
        let values = |coefficients: &[Complex64]| -> Vec<Complex64> {
            let runs = coefficients.chunks(coefficients.len() / rule.components());
            runs.map(|run| run.iter().zip(&jets).map(|(c, jet)| c * jet.0).sum()).collect()
        };
        let Some(block) = self.blocks.get(cell.first) else { return values(unknowns) };
        let CellPolynomials { plain, pair: [first, second] } =
            self.polynomials[cell.first].get_or_init(|| self.polynomials_of(block, unknowns));
        match &block.rule {
            CutRule::Kink(kink) if !self.is_one_material(kink.sides.near_part, part) => {
                let jump = kink.jump.at(local, &jets, second);
                values(first).iter().zip(jump).map(|(a, b)| a + b).collect()
            }
            CutRule::Laminate(laminate) if self.blocks.components.scalars == 0 => {
                let contrast =
                    part.map_or(Complex64::ZERO, |part| problem.contrasts[part].at(point));
                self.in_layer(laminate, contrast, &values(first), &values(second))
            }
            _ => values(plain),
        }
    }

    /// The tangential part of E is continuous, and so is the normal part of D = εE. The polynomials E
    /// and D = E + C E follow those, so the field in a layer of this contrast is E + N (D/ε − E).
    fn in_layer(
        &self,
        laminate: &Laminate,
        contrast: Complex64,
        field: &[Complex64],
        density: &[Complex64],
    ) -> Vec<Complex64> {
        let k_squared = self.solved.space.rule.phi.wavenumber.powi(2);
        let jump = |(density, value): (&Complex64, &Complex64)| {
            (contrast * value - density / k_squared) / (1.0 + contrast)
        };
        let jumps: Vec<_> = density.iter().zip(field).map(jump).collect();
        let across = laminate.against_normal(&jumps, field.len() / self.blocks.components.count());
        field.iter().zip(across).map(|(a, b)| a + b).collect()
    }

    /// ∫ |u|² over the materials of a cell that has this block, but for the parts that are `holes`.
    pub fn square_norm(&self, cell: &Node, block: &CutBlock, holes: &[bool]) -> f64 {
        let SolvedProblem { space, problem, solution } = self.solved;
        let (cuts, length) = (&self.blocks.cuts, space.rule.unknowns());
        let unknowns = &solution.coefficients[cell.first * length..][..length];
        let ([functions, rows], plain) =
            (cuts.functions(), self.blocks.polynomial(block, unknowns));
        let of_share = |share: &Share| {
            let field = match &block.rule {
                CutRule::Kink(kink)
                    if !self.is_one_material(kink.sides.near_part, Some(share.part)) =>
                {
                    kink.far_fit(cuts, &plain)
                }
                CutRule::Laminate(laminate) if self.blocks.components.scalars == 0 => {
                    let density = self.blocks.density(block, unknowns);
                    let heads = Vec::from_iter(
                        density.chunks(rows).flat_map(|run| &run[..functions]).copied(),
                    );
                    let contrast = problem.contrasts[share.part].constant();
                    contrast.map(|contrast| self.in_layer(laminate, contrast, unknowns, &heads))
                }
                _ => None,
            };
            cuts.square_on(
                share,
                &field.as_ref().unwrap_or(&plain)[..space.physical_components().len() * functions],
            )
        };
        let shares = cuts.fill(&cell.centre).shares().unwrap_or_default();
        shares.iter().filter(|share| !holes[share.part]).map(of_share).sum()
    }

    fn polynomials_of(&self, block: &CutBlock, unknowns: &[Complex64]) -> CellPolynomials {
        let plain = self.blocks.polynomial(block, unknowns);
        let pair = match &block.rule {
            CutRule::Kink(kink) => kink
                .far_polynomials(&self.blocks.cuts, &plain)
                .unwrap_or_else(|| [plain.clone(), plain.clone()]),
            _ => [unknowns.to_vec(), self.blocks.density(block, unknowns)],
        };
        CellPolynomials { plain, pair }
    }
}

/// Falls smoothly from 1 to 0 as x goes from 0 to 1.
fn fade(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    1.0 - x * x * (3.0 - 2.0 * x)
}
