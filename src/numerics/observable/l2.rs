//! Norms and errors in L² of the scatterer, of the pressure or of the electric field.
//!
//! The bases are orthonormal, so a norm is that of the coefficients. Two solutions are compared on
//! the finer mesh with the higher degree, which holds both exactly. No mesh holds a prefractal's
//! solution with another, so those are compared through their inner product.

use std::borrow::Cow;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::field::SolvedProblem;
use super::overlap::inner_product;
use super::sides::SideFields;
use crate::numerics::array::{add_combination, norm, parallel, zeros};
use crate::numerics::error::Error;
use crate::numerics::geometry::{Grading, Node, Tree, exceeds};
use crate::numerics::linear::{ContrastMatrix, Embedding, NodePolynomials};
use crate::numerics::problem::Discretisation;
use crate::numerics::solve::{GalerkinSystem, Space};

/// The iterated error raises the degree only while the operator takes at most this many bytes.
pub const ENRICHMENT_MEMORY: f64 = 300e6;
/// It raises the degree by at most this: one for each derivative that the volume potential gains.
const ENRICHMENT: usize = 2;
const CELLS_PER_TASK: usize = 128;

impl Space {
    /// The cells of a grid count only as far as the scatterer fills them, and holes do not count.
    fn norm(&self, coefficients: &[Complex64], holes: &[bool]) -> f64 {
        let physical = self.physical_components().len() * self.rule.functions();
        if let Some(cuts) = self.cuts(false) {
            let elements = self.tree().cut_at(0.0);
            let square = |(element, values): (&Node, &[Complex64])| {
                cuts.square_norm(&element.centre, &values[..physical], holes)
            };
            let squares =
                elements.iter().zip(coefficients.chunks(self.rule.unknowns())).map(square);
            return squares.sum::<f64>().clamp(0.0, f64::INFINITY).sqrt();
        }
        let coverage = self.mesh.coverage();
        let has_holes = holes.contains(&true);
        if coverage.is_none() && !has_holes && physical == self.rule.unknowns() {
            return norm(coefficients);
        }
        let square = |(element, values): (usize, &[Complex64])| {
            if has_holes && holes[self.tree().part_of(element)] {
                return 0.0;
            }
            let filled = coverage.map_or(1.0, |coverage| coverage[element]);
            filled * values[..physical].iter().map(Complex64::norm_sqr).sum::<f64>()
        };
        coefficients.chunks(self.rule.unknowns()).enumerate().map(square).sum::<f64>().sqrt()
    }
}

impl SolvedProblem<'_> {
    pub fn l2_norm(&self) -> Result<f64, Error> {
        Ok(self.norm_with(SideFields::of(self)?))
    }

    /// Its square, given the problem's matrix.
    pub fn square_norm(&self, contrast: &ContrastMatrix) -> f64 {
        self.norm_with(SideFields::with(self, contrast)).powi(2)
    }

    /// Where a vector jumps within cells, it is that of the field on each side.
    fn norm_with(&self, sides: Option<SideFields>) -> f64 {
        let (space, coefficients, holes) =
            (self.space, &self.solution.coefficients, self.problem.holes());
        let Some(sides) = sides else { return space.norm(coefficients, &holes) };
        let physical = space.physical_components().len() * space.rule.functions();
        let square = |cell: &Node| match sides.blocks.get(cell.first) {
            Some(block) => sides.square_norm(cell, block, &holes),
            None => sides.blocks.cuts.square_norm(
                &cell.centre,
                &coefficients[cell.first * space.rule.unknowns()..][..physical],
                &holes,
            ),
        };
        let sums = parallel::map(space.tree().cut_at(0.0).chunks(CELLS_PER_TASK), |cells| {
            cells.iter().map(square).sum::<f64>()
        });
        sums.iter().sum::<f64>().clamp(0.0, f64::INFINITY).sqrt()
    }

    /// Degrees and widths may differ. A prefractal's solution is 0 in the rest of the scatterer.
    pub fn l2_error(&self, reference: &SolvedProblem) -> Result<f64, Error> {
        if self.space.physical_components() != reference.space.physical_components() {
            return Err(Error::DifferentWaves);
        }
        let Ok(space) = self.common_space(reference) else { return self.unnested_error(reference) };
        let difference = self.difference(reference, &space, space.physical_components().len());
        Ok(space.norm(&difference, &self.problem.holes()))
    }

    /// From ‖u − v‖² = ‖u‖² + ‖v‖² − 2 Re⟨u, v⟩. Few digits cancel, since the gap between a
    /// prefractal and the fractal keeps the error large.
    fn unnested_error(&self, other: &SolvedProblem) -> Result<f64, Error> {
        let [a, b] = [self.space, other.space];
        let [b_cuts_a, a_cuts_b] =
            [[a, b], [b, a]].map(|[a, b]| a.mesh.method().is_cut_by(b.mesh.method()));
        if !(b_cuts_a || a_cuts_b) || a.scatterer.geometry() != b.scatterer.geometry() {
            return Err(Error::NotNested);
        }
        // Of two prefractals, the coarser one cuts the finer.
        let is_cut = b_cuts_a && (!a_cuts_b || a.mesh.width() < b.mesh.width());
        let shared = if is_cut { inner_product(self, other) } else { inner_product(other, self) };
        Ok((self.l2_norm()?.powi(2) + other.l2_norm()?.powi(2) - 2.0 * shared.re).sqrt())
    }

    /// The L² error of the iterated Galerkin solution, wⁱ + k² G(C w). Two of these differ by G
    /// applied to the difference of their densities. That is smoother than the solutions, so it is
    /// measured in a space of higher degree.
    pub fn iterated_l2_error(&self, reference: &SolvedProblem) -> Result<f64, Error> {
        if !self.problem.has_same_physics(reference.problem) {
            return Err(Error::DifferentProblem);
        }
        if self.space.discretisation.waves.is_transverse() {
            return Err(Error::NoIteratedSolution);
        }
        let common = self.common_space(reference)?;
        let least = common.discretisation.degree;
        let mut richest_first = (least..=self.problem.discretisation.degree + ENRICHMENT).rev();
        let degree = richest_first.find(|&degree| is_affordable(&common.with_degree(degree)));
        let space = common.with_degree(degree.unwrap_or(least));
        let difference = self.difference(reference, &space, space.rule.components());
        let density = space.contrast_matrix(self.problem)?.times(&difference);
        let mut iterated = zeros(density.len());
        GalerkinSystem::assemble(&space)?.potential.apply(&density, &mut iterated);
        Ok(space.norm(&iterated, &self.problem.holes()))
    }

    /// The finer mesh with the higher degree.
    fn common_space(&self, other: &SolvedProblem) -> Result<Space, Error> {
        let [a, b] = [self.space, other.space];
        let is_nested = a.mesh.method() == b.mesh.method()
            && a.scatterer.geometry() == b.scatterer.geometry()
            && (a.mesh.method().has_nested_levels() || a.mesh.len() == b.mesh.len())
            && a.mesh.grid().zip(b.mesh.grid()).is_none_or(|(a, b)| a.nests_with(b));
        let finer = if a.mesh.width() < b.mesh.width() { a } else { b };
        let degree = a.discretisation.degree.max(b.discretisation.degree);
        if !is_nested {
            return Err(Error::NotNested);
        }
        // One mesh may be the finer inside, and the other at the boundary.
        let level_of = |space: &Space| {
            let coarser = libm::log(finer.mesh.width() / space.mesh.width())
                / libm::log(a.scatterer.largest_ratio());
            (f64::from(space.discretisation.grading.levels) - coarser - 1e-9).ceil() as u32
        };
        let levels = level_of(a).max(level_of(b));
        let has_interfaces = [a, b].iter().any(|it| it.discretisation.grading.has_interfaces);
        let grading = Grading { levels, has_interfaces: has_interfaces && levels > 0 };
        if grading == finer.discretisation.grading {
            return Ok(finer.with_degree(degree));
        }
        let both = Discretisation { grading, ..finer.discretisation.clone() };
        Ok(Space::build(&a.scatterer, &both)?.with_degree(degree))
    }

    /// The coefficients of this solution minus the other, in a space that holds both. Only the
    /// first `components` are filled in.
    fn difference(
        &self,
        other: &SolvedProblem,
        space: &Space,
        components: usize,
    ) -> Vec<Complex64> {
        let functions = space.rule.functions();
        let of_component = |component: usize| {
            let mut difference = zeros(space.mesh.len() * functions);
            self.add_component(1.0, component, space, &mut difference);
            other.add_component(-1.0, component, space, &mut difference);
            difference
        };
        if space.rule.components() == 1 {
            return of_component(0);
        }
        let mut difference = zeros(space.mesh.len() * space.rule.unknowns());
        for component in 0..components {
            let runs = difference.chunks_mut(functions).skip(component);
            let places = runs.step_by(space.rule.components()).flatten();
            places.zip(of_component(component)).for_each(|(place, value)| *place = value);
        }
        difference
    }

    /// Adds `sign` times one component to `sum`, in a space that holds it.
    fn add_component(&self, sign: f64, component: usize, space: &Space, sum: &mut [Complex64]) {
        let functions = self.space.rule.functions();
        let all = &self.solution.coefficients;
        let values: Cow<[Complex64]> = match self.space.rule.components() {
            1 => all.into(),
            count => {
                all.chunks(functions).skip(component).step_by(count).flatten().copied().collect()
            }
        };
        if values.len() == sum.len() && self.space.mesh.len() == space.mesh.len() {
            add_combination(&[sign.into()], &[&values], sum);
            return;
        }
        let polynomials = NodePolynomials {
            integrators: &space.rule.integrators,
            degree: self.space.discretisation.degree,
            count: &|_| functions,
        };
        let (nodes, values) = self.on_nodes(space.tree(), values);
        let signed = |_| sign * DMatrix::identity(functions, functions);
        Embedding::new(space.tree(), nodes, &polynomials, space.rule.functions(), &signed)
            .add_prolonged(&values, sum);
    }

    /// The nodes of a finer tree that are this mesh's elements, with one component's coefficients on
    /// them. Two grids may disagree on whether a fractal reaches into a cell at all, so those go by
    /// their places.
    fn on_nodes<'c>(
        &self,
        finer: &Tree,
        values: Cow<'c, [Complex64]>,
    ) -> (Vec<Node>, Cow<'c, [Complex64]>) {
        let mesh = &self.space.mesh;
        let Some(patches) = mesh.patches() else { return (finer.cut_as(&mesh.tree), values) };
        let place = |node: &Node| patches.places(&node.centre).last();
        let nodes = finer.cut(|node| {
            // The centre of a node may lie on a face of a cell, but that of an element does not.
            let child =
                std::iter::successors(Some(*node), |node| finer.children(node).next()).last();
            let depth = child
                .and_then(|child| place(&child))
                .map_or(0, |[patch, _]| patches.all[patch].depth);
            exceeds(finer.shape(node).diameter, mesh.width() / f64::from(1 << depth))
        });
        let functions = self.space.rule.functions();
        let elements = mesh.tree.cut_at(0.0);
        let known: FxHashMap<_, _> =
            elements.iter().map(place).zip(values.chunks(functions)).collect();
        let none = vec![Complex64::ZERO; functions];
        let on_node = |node: &Node| known.get(&place(node)).copied().unwrap_or(&none);
        let values = nodes.iter().flat_map(on_node).copied().collect();
        (nodes, values)
    }
}

fn is_affordable(space: &Space) -> bool {
    let plan = space.scatterer.mesh_plan(&space.discretisation);
    plan.is_ok_and(|plan| {
        plan.operator_plan.memory + plan.operator_plan.workspace <= ENRICHMENT_MEMORY
    })
}
