//! What a solve will take in memory and time, without doing any of it.
//!
//! The sizes here are measured, and err upwards. Pairs of them are for the plane and for space.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use serde::Serialize;

use super::strategy::{ASTRONOMICAL, Strategy};
use crate::numerics::error::Error;
use crate::numerics::integration::{MOST_NEAR_TYPES, Monomials};
use crate::numerics::linear::PreconditionerKind;
use crate::numerics::operator::OperatorKind;
use crate::numerics::problem::{Discretisation, Problem, Quadrature};
use crate::numerics::scatterer::Scatterer;

/// Above this many cells a grid is not worth sketching for an estimate.
const MOST_CUT: f64 = 2e7;
/// The bytes and the seconds for each unknown of such a mesh.
const BYTES_PER_UNKNOWN: f64 = 1000.0;
const SECONDS_PER_UNKNOWN: f64 = 1e-5;
/// Seconds that the smallest solve takes.
const LEAST_COST: f64 = 1e-3;

/// Bytes of the program itself, and of what assembly holds for a while.
const OVERHEAD: f64 = 50e6;
/// Bytes of the moments of one more size of part: in all, and for each basis function.
const PART_SIZE: f64 = 0.6e6;
const PART_SIZE_PER_FUNCTION: [f64; 2] = [0.08e6, 0.2e6];
/// Bytes of the tables of series between the parts of a union.
const BETWEEN_PARTS: f64 = 70e6;
/// Bytes of the matrices that move multipole expansions, over (k · diameter)².
const TRANSLATIONS: f64 = 250.0;
/// Bytes of the coarse matrix's blocks, for each type of the pair graph and each part of the kernel.
const COARSE_TYPE: [f64; 2] = [20e3, 60e3];
/// The full blocks kept for each type of the pair graph, times the root of the basis's size.
const BLOCKS_PER_TYPE: [f64; 2] = [110.0, 330.0];
const MOST_BLOCKS_PER_TYPE: f64 = 80.0;
/// A further size of part repeats this share of those.
const FURTHER_SIZE: f64 = 0.4;
/// The blocks kept for each type of contact between parts.
const BLOCKS_PER_CONTACT: f64 = 6.0;
/// Where contacts never repeat, most are far smaller than the elements, and have this share of a block.
const ENDLESS_CONTACT_SHARE: f64 = 0.3;
/// Bytes that find a block: within one tile, and between parts, whose types are not yet known.
const OWN_INDEX: f64 = 250.0;
const CONTACT_INDEX: f64 = 600.0;
const ENDLESS_CONTACT_INDEX: f64 = 700.0;
/// The blocks that are being summed, with their tables of moments.
const WORKING_BLOCKS: f64 = 1300.0;

/// What a solve will take. Counts are floats, since a refused one may be astronomical.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub elements: f64,
    pub unknowns: f64,
    pub operator: OperatorKind,
    pub preconditioner: PreconditionerKind,
    /// Bytes at the peak of assembling and solving.
    pub memory: f64,
    /// The bytes that each further incident field adds, when several are solved together.
    #[serde(skip)]
    pub wave_memory: f64,
    /// Rough seconds on one core, for balancing.
    pub cost: f64,
    /// Along one direction, for the interior wavelength.
    pub elements_per_wavelength: f64,
    /// The same, for the unknowns of one component.
    pub unknowns_per_wavelength: f64,
}

impl Scatterer {
    /// Quick, whatever the size. It does not depend on the problem's incident field.
    pub fn estimate(&self, problem: &Problem) -> Result<Estimate, Error> {
        self.estimate_for(problem, 1)
    }

    /// For a problem that is solved for so many incident `waves`, one at a time.
    pub fn estimate_for(&self, problem: &Problem, waves: usize) -> Result<Estimate, Error> {
        let discretisation = &problem.discretisation;
        let dimension = self.dimension();
        let functions = Monomials::of(dimension).count(discretisation.degree) as f64;
        let components = discretisation.waves.components(dimension) as f64;
        let wavelength = TAU / self.interior_wavenumber(problem);
        let rough = |elements: f64, volume: f64| {
            let per_wavelength =
                |count: f64| (count / volume).powf(1.0 / dimension as f64) * wavelength;
            let unknowns = elements * functions * components;
            Estimate {
                elements,
                unknowns,
                operator: OperatorKind::Fft,
                preconditioner: PreconditionerKind::TwoGrid,
                memory: BYTES_PER_UNKNOWN * unknowns,
                wave_memory: BYTES_PER_UNKNOWN * unknowns,
                cost: SECONDS_PER_UNKNOWN * unknowns,
                elements_per_wavelength: per_wavelength(elements),
                unknowns_per_wavelength: per_wavelength(elements * functions),
            }
        };
        let fewest =
            discretisation.method.fewest_elements(&**self.domain(), discretisation.resolution)?;
        let is_cut = discretisation.method.has_cut_cells();
        if fewest >= if is_cut { MOST_CUT } else { ASTRONOMICAL } {
            return Ok(rough(fewest, self.diameter().powi(dimension as i32)));
        }
        let strategy = Strategy::new(self, problem, self.quick_mesh_plan(discretisation)?, waves)?;
        let plan = &strategy.mesh_plan;
        let assembly = assembly_memory(self, discretisation, &strategy)?;
        Ok(Estimate {
            operator: plan.operator_plan.kind(),
            preconditioner: strategy.preconditioner.kind(),
            memory: OVERHEAD + assembly + strategy.shared_memory + strategy.wave_memory,
            wave_memory: strategy.wave_memory,
            cost: LEAST_COST + strategy.cost,
            ..rough(plan.mesh.len() as f64, plan.volume)
        })
    }
}

/// Assembly remembers the blocks of near pairs, by type and by size.
fn assembly_memory(
    scatterer: &Scatterer,
    discretisation: &Discretisation,
    strategy: &Strategy,
) -> Result<f64, Error> {
    let region = &scatterer.element_tiles(discretisation.method)?.region;
    let dimension = region.dimension;
    let functions = Monomials::of(dimension).count(discretisation.degree) as f64;
    let kernel_parts = discretisation.waves.kernel(dimension).parts.len() as f64;
    let types_of = |tile: usize| region.graphs[tile].types.len() as f64;
    let types: f64 = (0..region.tiles.len()).map(types_of).sum();
    let sizes: BTreeSet<_> = region.parts.iter().map(|p| (p.tile, p.map.ratio.to_bits())).collect();

    let mut bytes =
        (sizes.len() - 1) as f64 * (PART_SIZE + PART_SIZE_PER_FUNCTION[dimension - 2] * functions);
    if region.parts.len() > 1 {
        bytes += BETWEEN_PARTS;
    }
    if strategy.mesh_plan.operator_plan.kind() == OperatorKind::Multipole {
        bytes += TRANSLATIONS * (discretisation.wavenumber * region.largest_part()).powi(2);
    }
    if strategy.preconditioner.kind() == PreconditionerKind::TwoGrid {
        bytes += types * kernel_parts * COARSE_TYPE[dimension - 2];
    }
    if discretisation.quadrature != Quadrature::Exact {
        return Ok(bytes);
    }

    let block = size_of::<num_complex::Complex64>() as f64 * kernel_parts * functions * functions;
    let further_types = sizes.iter().map(|&(tile, _)| types_of(tile)).sum::<f64>() - types;
    let blocks = (BLOCKS_PER_TYPE[dimension - 2] / functions.sqrt()).min(MOST_BLOCKS_PER_TYPE);
    let own = (types + FURTHER_SIZE * further_types) * blocks * (block + OWN_INDEX);
    let contacts = match region.contact_types() {
        Some(count) => count as f64 * BLOCKS_PER_CONTACT * (block + CONTACT_INDEX),
        None => MOST_NEAR_TYPES as f64 * (ENDLESS_CONTACT_SHARE * block + ENDLESS_CONTACT_INDEX),
    };
    Ok(bytes + own + contacts + WORKING_BLOCKS * block)
}
