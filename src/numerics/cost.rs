//! Chooses how a problem will be solved, and says what that will take, without doing any of it.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;

use super::error::Error;
use super::geometry::{Mesh, Method, Resolution};
use super::integration::{MOST_NEAR_TYPES, Monomials};
use super::linear::{CoarseSpace, FineSpace, IterationLimits};
use super::operator::OperatorKind;
use super::operator::OperatorPlan;
use super::problem::{Discretisation, Problem, Quadrature};
use super::scatterer::Scatterer;

/// Above this many elements, even a mesh's tree is not worth making for an estimate.
const ASTRONOMICAL: f64 = 3e8;
/// The program itself, and what assembly holds for a while.
const OVERHEAD: f64 = 50e6;
/// A typical solve's products.
const PRODUCTS: f64 = 9.0;

/// What a solve will take. Counts are floats, since a refused one may be astronomical.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub elements: f64,
    pub unknowns: f64,
    pub operator: OperatorKind,
    /// Bytes at the peak of assembling and solving.
    pub memory: f64,
    /// Rough seconds on one core, for balancing.
    pub cost: f64,
    /// Along one direction, for the interior wavelength.
    pub elements_per_wavelength: f64,
    pub unknowns_per_wavelength: f64,
}

/// A mesh and its operator's recipe: the part of a plan that does not depend on k or m.
#[derive(Debug)]
pub struct MeshPlan {
    mesh: Mesh,
    pub operator_plan: OperatorPlan,
    volume: f64,
}

/// By method, width and degree.
pub type MeshPlans = Mutex<HashMap<(Method, u64, usize), Arc<MeshPlan>>>;

/// The numerical choices for one problem. They never depend on the machine.
pub struct Strategy {
    pub coarse: CoarseSpace,
    pub limits: IterationLimits,
    estimate: Estimate,
}

impl Scatterer {
    pub fn mesh_plan(
        &self,
        method: Method,
        resolution: Resolution,
        degree: usize,
    ) -> Result<Arc<MeshPlan>, Error> {
        let key = (method, self.mesh_width(method, resolution)?.to_bits(), degree);
        let known = || self.mesh_plans().lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(mesh_plan) = known().get(&key) {
            return Ok(mesh_plan.clone());
        }
        let (mesh, dimension) = (self.bare_mesh(method, resolution)?, self.dimension());
        let operator_plan =
            OperatorPlan::choose(dimension, &mesh.tree, Monomials::of(dimension).count(degree));
        let volume = if method.has_coverage() {
            mesh.tree.shape(&mesh.tree.roots[0]).map.volume_ratio(dimension)
        } else {
            self.volume()
        };
        Ok(known().entry(key).or_insert(Arc::new(MeshPlan { mesh, operator_plan, volume })).clone())
    }

    pub fn strategy(&self, problem: &Problem) -> Result<Strategy, Error> {
        let (discretisation, dimension) = (&problem.discretisation, self.dimension());
        self.check_element_size(discretisation)?;
        let mesh_plan = self.mesh_plan(
            discretisation.method,
            discretisation.resolution,
            discretisation.degree,
        )?;
        let (operator_plan, tree) = (&mesh_plan.operator_plan, &mesh_plan.mesh.tree);
        let interior = self.interior_wavenumber(problem);
        let wavelengths = mesh_plan.volume * (interior / TAU).powi(dimension as i32);
        let fine = FineSpace {
            integrators: &self.element_tiles(discretisation.method)?.integrators,
            tree,
            functions: Monomials::of(dimension).count(discretisation.degree),
            resonances: [discretisation.wavenumber, interior],
            product_cost: operator_plan.product_cost,
        };
        let coarse = fine.coarse_space();

        let functions = fine.functions as f64;
        let (elements, unknowns) = (tree.len() as f64, tree.len() as f64 * functions);
        let vector = 16.0 * unknowns;
        let contrast = if problem.has_varying_contrast() {
            functions + 1.0
        } else {
            2.0 * f64::from(!problem.is_uniform())
        };
        let fixed = operator_plan.memory
            + operator_plan.workspace
            + coarse.memory()
            + (4.0 + contrast) * vector;
        // The basis may add a third to the memory, but must be long enough to converge.
        let restart = ((fixed / 3.0).max(20e6) / vector).clamp(12.0, 200.0).floor();
        let memory = fixed + restart * vector;
        let per_wavelength = |count: f64| (count / wavelengths).powf(1.0 / dimension as f64);
        Ok(Strategy {
            coarse,
            limits: IterationLimits {
                tolerance: discretisation.tolerance,
                iterations: problem.max_iterations,
                restart: restart as usize,
            },
            estimate: Estimate {
                elements,
                unknowns,
                operator: operator_plan.kind(),
                memory: memory
                    + OVERHEAD
                    + self.assembly_memory(discretisation, operator_plan.kind(), &coarse)?,
                cost: 1e-3 + 1.5 * PRODUCTS * operator_plan.product_cost + coarse.cost,
                elements_per_wavelength: per_wavelength(elements),
                unknowns_per_wavelength: per_wavelength(unknowns),
            },
        })
    }

    /// Assembly remembers the blocks of near pairs by type and size. The factors are measured.
    fn assembly_memory(
        &self,
        discretisation: &Discretisation,
        operator: OperatorKind,
        coarse: &CoarseSpace,
    ) -> Result<f64, Error> {
        let (region, space) =
            (&self.element_tiles(discretisation.method)?.region, self.dimension() - 2);
        let functions = Monomials::of(self.dimension()).count(discretisation.degree) as f64;
        let types_of = |tile: usize| region.graphs[tile].types.len() as f64;
        let types: f64 = (0..region.tiles.len()).map(types_of).sum();
        // Each further size of a tile has its own pieces' moments, and its own blocks.
        let sizes: BTreeSet<_> =
            region.parts.iter().map(|p| (p.tile, p.map.ratio.to_bits())).collect();
        let further_types = sizes.iter().map(|&(tile, _)| types_of(tile)).sum::<f64>() - types;
        let pieces = (sizes.len() - 1) as f64 * (0.6e6 + [0.08e6, 0.2e6][space] * functions);
        // The tables of series between parts, and the matrices that move long expansions.
        let parts = if region.parts.len() > 1 { 70e6 } else { 0.0 };
        let moves = 250.0 * (discretisation.wavenumber * region.largest_part()).powi(2);
        let always = coarse.band.map_or(0.0, |_| types * [20e3, 60e3][space])
            + parts
            + pieces
            + if operator == OperatorKind::Multipole { moves } else { 0.0 };
        if discretisation.quadrature != Quadrature::Exact {
            return Ok(always);
        }
        let block = 16.0 * functions * functions;
        let per_type = ([110.0, 330.0][space] / functions.sqrt()).min(80.0) * (block + 250.0);
        let own = (types + 0.4 * further_types) * per_type;
        // Between parts, most types are far smaller than the elements and carry few functions.
        let between = match region.contact_types() {
            Some(count) => count as f64 * 6.0 * (block + 600.0),
            None => MOST_NEAR_TYPES as f64 * (0.3 * block + 700.0),
        };
        Ok(always + own + between + 1300.0 * block)
    }

    /// Quick, whatever the size. It depends on the problem's discretisation and contrasts only.
    pub fn estimate(&self, problem: &Problem) -> Result<Estimate, Error> {
        let (discretisation, dimension) = (&problem.discretisation, self.dimension());
        let elements =
            discretisation.method.fewest_elements(self.region(), discretisation.resolution)?;
        if elements < ASTRONOMICAL {
            return Ok(self.strategy(problem)?.estimate);
        }
        let unknowns = elements * Monomials::of(dimension).count(discretisation.degree) as f64;
        let across = self.interior_wavenumber(problem) * self.diameter() / TAU;
        let per_wavelength = |count: f64| count.powf(1.0 / dimension as f64) / across;
        Ok(Estimate {
            elements,
            unknowns,
            operator: OperatorKind::Fft,
            memory: 1000.0 * unknowns,
            cost: 1e-5 * unknowns,
            elements_per_wavelength: per_wavelength(elements),
            unknowns_per_wavelength: per_wavelength(unknowns),
        })
    }
}
