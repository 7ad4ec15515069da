//! Solves plane waves, and takes their far fields about the scatterer's centre, by helicity.

use num_complex::Complex64;

use super::grid::{DirectionGrid, PolarFrame};
use super::order::{highest_order, order_bound};
use crate::numerics::array::short_dot;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Matrix, Point, Vector};
use crate::numerics::integration::sphere_area;
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Incident, PlaneWave};
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::{DiscreteSolution, GalerkinSystem};

/// `order_bound` overestimates. With this relative error it gives the order that an average
/// typically takes.
const TYPICAL_TAIL: f64 = 1e-2;

/// The size, the symmetries and the helicities of a problem, which decide the plane waves to solve.
pub struct WaveSampling {
    /// The barycentre, which every symmetry keeps.
    pub centre: Vector,
    /// kR, for the ball about the centre that holds the scatterer.
    pub size: f64,
    pub frame: PolarFrame,
    /// 0 where the field has one value; +1 and −1 for light in space.
    pub helicities: &'static [i32],
}

impl WaveSampling {
    pub fn new(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Self {
        let discretisation = &problem.discretisation;
        let domain = scatterer.domain();
        let centre = Vector::from(scatterer.barycentre());
        let are_alike = |a: usize, b: usize| problem.are_alike(a, b);
        // A formula, or a mesh that approximates the shape, need not share the scatterer's symmetries.
        let group = if problem.has_varying_contrast() || !discretisation.method.has_exact_shape() {
            vec![Matrix::identity()]
        } else if discretisation.method.has_cut_cells() {
            domain.grid_symmetries(&centre, are_alike)
        } else {
            domain.symmetries(&centre, are_alike)
        };
        let is_polarised = discretisation.waves.reported(domain.dimension) > 1;
        Self {
            centre,
            size: discretisation.wavenumber * domain.radius_about(&centre),
            frame: PolarFrame::new(domain.dimension, &group),
            helicities: if is_polarised { &[1, -1] } else { &[0] },
        }
    }

    /// The order that an average is likely to take, from the size alone.
    pub fn typical_order(&self) -> i32 {
        order_bound(self.size, TYPICAL_TAIL)
    }

    /// The number of waves that this order takes.
    pub fn expected_waves(&self) -> usize {
        self.helicities.len() * DirectionGrid::new(&self.frame, self.typical_order()).orbits().len()
    }
}

/// A direction and a helicity, either incident or outgoing, with the field of unit amplitude.
pub struct Channel {
    direction: Vector,
    pub field: Vec<Complex64>,
}

impl Channel {
    /// Light has the field (θ̂ ± i φ̂)/√2.
    pub fn new([polar, azimuthal, direction]: [Vector; 3], helicity: i32) -> Self {
        let circular =
            |i| Complex64::new(polar[i], f64::from(helicity) * azimuthal[i]) / 2f64.sqrt();
        let field =
            if helicity == 0 { vec![Complex64::ONE] } else { (0..3).map(circular).collect() };
        Self { direction, field }
    }

    pub fn incident(&self) -> Incident {
        let polarisation = self.field.as_slice().try_into().ok();
        Incident::PlaneWave(PlaneWave { direction: self.direction.into(), polarisation })
    }
}

/// What is averaged over the incident waves directly, without the far-field operator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub scattering: f64,
    pub absorption: f64,
    pub extinction: f64,
    /// The square of the L² norm of the field in the scatterer.
    pub square_norm: f64,
}

impl Totals {
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.scattering += weight * other.scattering;
        self.absorption += weight * other.absorption;
        self.extinction += weight * other.extinction;
        self.square_norm += weight * other.square_norm;
    }
}

/// All that is kept of one solve.
pub struct Response {
    /// For each helicity, the far field at each node of the outgoing grid.
    pub amplitudes: Vec<Vec<Complex64>>,
    /// The far field's largest modulus.
    pub largest: f64,
    /// The error that the mesh leaves in it.
    pub mesh_error: f64,
    pub totals: Totals,
}

pub struct Sampler<'a> {
    pub system: &'a GalerkinSystem,
    pub problem: &'a WaveProblem,
    /// The problem's contrast matrix. It is made once, since that of a formula is costly.
    pub contrast: ContrastMatrix,
    pub sampling: WaveSampling,
    /// The system chooses its preconditioner for this many.
    pub expected_waves: usize,
}

impl<'a> Sampler<'a> {
    /// The problem's own incident field is ignored.
    pub fn new(system: &'a GalerkinSystem, problem: &'a WaveProblem) -> Result<Self, Error> {
        let scatterer = &system.space().scatterer;
        let sampling = WaveSampling::new(scatterer, problem);
        highest_order(scatterer.dimension(), sampling.size)?;
        let expected_waves = sampling.expected_waves();
        let contrast = system.space().contrast_matrix(problem)?;
        Ok(Self { system, problem, contrast, sampling, expected_waves })
    }

    /// Solves some waves together, and refuses any that stalls.
    pub fn solve(&self, incidents: &[Incident]) -> Result<Vec<DiscreteSolution>, Error> {
        let solutions =
            self.system.solve_among(self.problem, incidents, self.expected_waves, &|_, _| ())?;
        for solution in &solutions {
            solution.summary.require_converged(&self.problem.discretisation)?;
        }
        Ok(solutions)
    }

    /// What is kept of some waves that are solved together.
    pub fn responses(
        &self,
        waves: &[Channel],
        outgoing: &DirectionGrid,
    ) -> Result<Vec<Response>, Error> {
        let solutions = self.solve(&Vec::from_iter(waves.iter().map(Channel::incident)))?;
        let channels_of = |&helicity: &i32| -> Vec<Channel> {
            (0..outgoing.len()).map(|node| Channel::new(outgoing.triad(node), helicity)).collect()
        };
        let channels: Vec<_> = self.sampling.helicities.iter().map(channels_of).collect();
        // The grid comes first, and then each wave's own direction, for its extinction.
        let directions: Vec<Point> =
            channels[0].iter().chain(waves).map(|channel| channel.direction.into()).collect();
        let space = self.system.space();
        let fields = space.far_fields(&self.contrast, &Vec::from_iter(&solutions), &directions);

        let respond = |(index, wave): (usize, &Channel)| {
            let fields: Vec<&[Complex64]> = fields[index].chunks(wave.field.len()).collect();
            let of_helicity = |channels: &Vec<Channel>| -> Vec<Complex64> {
                let pairs = channels.iter().zip(&fields);
                pairs.map(|(out, field)| self.amplitude(wave, out, field)).collect()
            };
            let amplitudes: Vec<_> = channels.iter().map(of_helicity).collect();
            let forward = short_dot(&wave.field, fields[outgoing.len() + index]);
            self.response(&solutions[index], outgoing, amplitudes, forward)
        };
        Ok(waves.iter().enumerate().map(respond).collect())
    }

    /// The amplitude of a far field in one channel, with its phase referred to the scatterer's
    /// centre.
    fn amplitude(&self, wave: &Channel, out: &Channel, field: &[Complex64]) -> Complex64 {
        let path = (out.direction - wave.direction).dot(&self.sampling.centre);
        Complex64::cis(self.problem.discretisation.wavenumber * path) * short_dot(&out.field, field)
    }

    fn response(
        &self,
        solution: &DiscreteSolution,
        outgoing: &DirectionGrid,
        amplitudes: Vec<Vec<Complex64>>,
        forward: Complex64,
    ) -> Response {
        let solved = SolvedProblem { space: self.system.space(), problem: self.problem, solution };
        let intensity =
            |node: usize| -> f64 { amplitudes.iter().map(|all| all[node].norm_sqr()).sum() };
        let nodes = 0..outgoing.len();
        let largest = nodes.clone().map(intensity).fold(forward.norm_sqr(), f64::max).sqrt();
        let mean: f64 = nodes.map(|node| outgoing.weight(node) * intensity(node)).sum();
        let scattering = sphere_area(outgoing.dimension()) * mean;
        let absorption = solved.absorption(&self.contrast);
        let totals = Totals {
            scattering,
            absorption,
            extinction: solved.extinction(forward, largest, scattering + absorption),
            square_norm: solved.square_norm(&self.contrast),
        };
        Response { amplitudes, largest, mesh_error: solved.mesh_error(&self.contrast), totals }
    }
}
