//! What a solve will take in memory and time, without doing any of it.

use std::f64::consts::TAU;

use serde::Serialize;

use super::strategy::Strategy;
use crate::numerics::error::Error;
use crate::numerics::integration::{MOST_NEAR_TYPES, Monomials};
use crate::numerics::linear::PreconditionerKind;
use crate::numerics::operator::OperatorKind;
use crate::numerics::problem::{Discretisation, Quadrature, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::tuning::{blocks, bytes, policy, seconds};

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

/// The most that an average or a spectrum is likely to take, beyond a single solve.
#[derive(Clone, Copy, Debug)]
pub struct FurtherSolves {
    pub waves: usize,
    /// In bytes.
    pub memory: f64,
}

impl Estimate {
    /// It makes the mesh, unless that is very large, but assembles nothing. It does not depend on
    /// the problem's incident field.
    pub fn new(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Result<Self, Error> {
        Self::for_waves(scatterer, problem, 1)
    }

    /// For a problem that is solved for so many incident `waves`, one at a time.
    pub fn for_waves(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        waves: usize,
    ) -> Result<Self, Error> {
        let discretisation = &problem.discretisation;
        let dimension = scatterer.dimension();
        let functions = Monomials::of(dimension).count(discretisation.degree) as f64;
        let components = discretisation.waves.components(dimension) as f64;
        let wavelength = TAU / scatterer.resolved_wavenumber(problem);
        let rough = |elements: f64, volume: f64| {
            let per_wavelength =
                |count: f64| (count / volume).powf(1.0 / dimension as f64) * wavelength;
            let unknowns = elements * functions * components;
            Self {
                elements,
                unknowns,
                operator: OperatorKind::Fft,
                preconditioner: PreconditionerKind::TwoGrid,
                memory: bytes::UNPLANNED_UNKNOWN * unknowns,
                wave_memory: bytes::UNPLANNED_UNKNOWN * unknowns,
                cost: seconds::UNPLANNED_UNKNOWN * unknowns,
                elements_per_wavelength: per_wavelength(elements),
                unknowns_per_wavelength: per_wavelength(elements * functions),
            }
        };
        let fewest = scatterer.fewest_elements(discretisation)?;
        let is_cut = discretisation.method.has_cut_cells();
        if fewest >= if is_cut { policy::MOST_CUT } else { policy::MOST_MESHED } {
            return Ok(rough(fewest, scatterer.diameter().powi(dimension as i32)));
        }
        let strategy =
            Strategy::new(scatterer, problem, scatterer.quick_mesh_plan(discretisation)?, waves)?;
        let plan = &strategy.mesh_plan;
        let assembly = assembly_memory(scatterer, discretisation, &strategy)?;
        Ok(Self {
            operator: plan.operator_plan.kind(),
            preconditioner: strategy.preconditioner.kind(),
            memory: bytes::OVERHEAD + assembly + strategy.shared_memory + strategy.wave_memory,
            wave_memory: strategy.wave_memory,
            cost: seconds::SMALLEST_SOLVE + strategy.cost,
            ..rough(plan.mesh.len() as f64, plan.volume)
        })
    }
}

/// Assembly remembers the blocks of near pairs, by type and by size.
fn assembly_memory(
    scatterer: &CheckedScatterer,
    discretisation: &Discretisation,
    strategy: &Strategy,
) -> Result<f64, Error> {
    let region = &scatterer.element_tiles(discretisation.method)?.region;
    let dimension = region.dimension;
    let functions = Monomials::of(dimension).count(discretisation.degree) as f64;
    let kernel_parts = discretisation.waves.kernel(dimension).parts.len() as f64;
    let types_of = |tile: usize| region.graphs[tile].types.len() as f64;
    let types: f64 = (0..region.tiles.len()).map(types_of).sum();
    let mut sizes: Vec<_> = region.parts.iter().map(|p| (p.tile, p.map.ratio.to_bits())).collect();
    sizes.sort_unstable();
    sizes.dedup();

    let mut total = (sizes.len() - 1) as f64
        * (bytes::PART_SIZE + bytes::PART_SIZE_PER_FUNCTION[dimension - 2] * functions);
    if region.parts.len() > 1 {
        total += bytes::BETWEEN_PARTS;
    }
    if strategy.mesh_plan.operator_plan.kind() == OperatorKind::Multipole {
        total += bytes::TRANSLATIONS * (discretisation.wavenumber * region.largest_part()).powi(2);
    }
    if strategy.preconditioner.kind() == PreconditionerKind::TwoGrid {
        total += types * kernel_parts * bytes::COARSE_TYPE[dimension - 2];
    }
    if discretisation.quadrature != Quadrature::Exact {
        return Ok(total);
    }

    let block = bytes::COMPLEX * kernel_parts * functions * functions;
    let further_types = sizes.iter().map(|&(tile, _)| types_of(tile)).sum::<f64>() - types;
    let per_type = (blocks::PER_TYPE[dimension - 2] / functions.sqrt()).min(blocks::MOST_PER_TYPE);
    let within_tiles =
        (types + blocks::FURTHER_SIZE * further_types) * per_type * (block + bytes::TILE_KEY);
    let contacts = match region.contact_types() {
        Some(count) => count as f64 * blocks::PER_CONTACT * (block + bytes::CONTACT_KEY),
        None => {
            MOST_NEAR_TYPES as f64
                * (blocks::PER_ENDLESS_CONTACT * block + bytes::ENDLESS_CONTACT_KEY)
        }
    };
    if discretisation.has_tails() {
        let functions = Monomials::of(dimension).count(discretisation.density_degree()) as f64;
        total += blocks::OF_TAILS * bytes::COMPLEX * kernel_parts * functions * functions;
    }
    Ok(total + within_tiles + contacts + blocks::WORKING * block)
}
