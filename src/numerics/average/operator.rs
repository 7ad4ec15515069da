//! The far-field operator in harmonics, F(x̂, ϑ) = Σ Y_a(x̂) T_ab conj Y_b(ϑ). It is taken about
//! the barycentre, and in the frame of the scatterer's symmetries.
//!
//! Only one wave of each orbit of the grid is solved. For a symmetry g, F(gx̂, gϑ) = F(x̂, ϑ), with
//! the helicities swapped if g is improper.

use num_complex::Complex64;

use super::grid::{AxialSymmetry, DirectionGrid, Orbit};
use super::harmonics::{HarmonicTransform, harmonics};
use super::order::PowerSpectrum;
use super::sampling::{Channel, Response, Sampler, Totals, WaveSampling};
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::physics::Incident;
use crate::numerics::watch;

/// The waves that are solved together, and whose solutions are held at once.
pub const WAVES_TOGETHER: usize = 8;
/// The degrees beyond the operator's at which far fields are taken, to see what is cut off.
const TAIL_DEGREES: i32 = 2;

pub struct FarFieldOperator {
    pub dimension: usize,
    pub order: i32,
    pub helicities: &'static [i32],
    /// The number of rotations about the polar axis. It divides m − m′ wherever T is not 0.
    pub rotations: usize,
    /// For each outgoing helicity and then each incident one, the rows of T.
    pub blocks: Vec<Vec<Vec<Complex64>>>,
    /// The means over the incident waves.
    pub totals: Totals,
    pub spectrum: PowerSpectrum,
    /// The largest modulus of any far field.
    pub largest: f64,
    /// The wave for which the mesh leaves the largest error, and that error.
    pub worst: (Incident, f64),
    /// The mean square of those errors.
    pub square_mesh_error: f64,
    pub waves_solved: usize,
}

impl FarFieldOperator {
    /// The number of solves at this order, and the bytes of T and of the samples that it is made
    /// from.
    pub fn cost(sampling: &WaveSampling, order: i32) -> (usize, f64) {
        let grid = DirectionGrid::new(&sampling.frame, order);
        let helicities = sampling.helicities.len();
        let rows = harmonics(grid.dimension(), order).count();
        let entries = helicities.pow(2) * rows * (rows + grid.len());
        (helicities * grid.orbits().len(), (entries * size_of::<Complex64>()) as f64)
    }

    pub fn new(sampler: &Sampler, order: i32) -> Result<Self, Error> {
        let WaveSampling { frame, helicities, .. } = &sampler.sampling;
        let count = helicities.len();
        let incident = DirectionGrid::new(frame, order);
        let outgoing = DirectionGrid::new(frame, order + TAIL_DEGREES);
        let transforms = |grid: &DirectionGrid| -> Vec<_> {
            helicities.iter().map(|&helicity| HarmonicTransform::new(grid, helicity)).collect()
        };
        let dimension = incident.dimension();
        let rows = harmonics(dimension, order).count();
        let orbits = incident.orbits();
        let mut operator = Self {
            dimension,
            order,
            helicities,
            rotations: frame.rotations(),
            blocks: vec![vec![vec![Complex64::ZERO; incident.len()]; rows]; count * count],
            totals: Totals::default(),
            spectrum: PowerSpectrum::new(dimension, outgoing.order),
            largest: 0.0,
            worst: (sampler.problem.incident.clone(), 0.0),
            square_mesh_error: 0.0,
            waves_solved: count * orbits.len(),
        };

        // 1. Expand each wave's far field. A row then holds a value for each incident direction.
        let expansion = OutgoingExpansion { grid: &outgoing, transforms: transforms(&outgoing) };
        let waves: Vec<(&Orbit, usize)> =
            orbits.iter().flat_map(|orbit| (0..count).map(move |s| (orbit, s))).collect();
        for (batch, waves) in waves.chunks(WAVES_TOGETHER).enumerate() {
            let (solved, all) = (batch * WAVES_TOGETHER, operator.waves_solved);
            let unknowns =
                sampler.system.space().mesh.len() * sampler.system.space().rule.unknowns();
            watch::announce(|| format!("{solved} of {all} waves solved, with {unknowns} unknowns"));
            let channel = |&(orbit, s): &(&Orbit, usize)| {
                Channel::new(incident.triad(orbit.first), helicities[s])
            };
            let channels: Vec<_> = waves.iter().map(channel).collect();
            let responses = sampler.responses(&channels, &outgoing)?;
            for ((&(orbit, s), channel), response) in waves.iter().zip(&channels).zip(responses) {
                if response.mesh_error >= operator.worst.1 {
                    operator.worst = (channel.incident(), response.mesh_error);
                }
                operator.add(&expansion, orbit, s, incident.weight(orbit.first), &response);
            }
        }

        // 2. Expand each row in the conjugates of the incident harmonics.
        let transforms = transforms(&incident);
        let conjugate = |row: &[Complex64]| row.iter().map(Complex64::conj).collect::<Vec<_>>();
        for (index, block) in operator.blocks.iter_mut().enumerate() {
            let transform = &transforms[index % count];
            parallel::for_each(block.iter_mut(), |row| {
                *row = conjugate(&transform.apply(conjugate(row)))
            });
        }
        Ok(operator)
    }

    /// Enters the response to an orbit's first wave for each of the orbit's directions.
    /// `incoming` numbers the wave's helicity, and `weight` is that of one direction.
    fn add(
        &mut self,
        expansion: &OutgoingExpansion,
        orbit: &Orbit,
        incoming: usize,
        weight: f64,
        response: &Response,
    ) {
        let count = self.helicities.len();
        let weight = weight / count as f64;
        self.totals.add(weight * orbit.members.len() as f64, &response.totals);
        self.square_mesh_error += weight * orbit.members.len() as f64 * response.mesh_error.powi(2);
        self.largest = self.largest.max(response.largest);
        for (node, symmetry) in &orbit.members {
            let image = |s: usize| if symmetry.is_improper() { count - 1 - s } else { s };
            for (out, amplitudes) in response.amplitudes.iter().enumerate() {
                let coefficients = expansion.of_image(symmetry, amplitudes, image(out));
                self.spectrum.add(weight, &coefficients);
                let block = &mut self.blocks[image(out) * count + image(incoming)];
                block.iter_mut().zip(coefficients).for_each(|(row, value)| row[*node] = value);
            }
        }
    }
}

struct OutgoingExpansion<'a> {
    grid: &'a DirectionGrid,
    /// One for each helicity.
    transforms: Vec<HarmonicTransform>,
}

impl OutgoingExpansion<'_> {
    /// The coefficients of a far field once a symmetry has moved it, and given it this helicity.
    fn of_image(
        &self,
        symmetry: &AxialSymmetry,
        field: &[Complex64],
        helicity: usize,
    ) -> Vec<Complex64> {
        let mut moved = vec![Complex64::ZERO; field.len()];
        for (node, value) in field.iter().enumerate() {
            moved[self.grid.image(symmetry, node)] = *value;
        }
        self.transforms[helicity].apply(moved)
    }
}
