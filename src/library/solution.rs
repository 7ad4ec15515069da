use std::fmt;

use num_complex::Complex64;

use super::{Error, Scatterer};
use crate::experiment::MAX_COORDINATE;
use crate::machine::{available_memory, describe_bytes};
use crate::numerics;
use crate::numerics::geometry::Vector;
use crate::numerics::{
    Accuracy, AccuracySearch, Attempt, Incident, Point, Problem, SolvedProblem, Space, System,
};

/// A solved [`Problem`](super::Problem). Points and directions have as many coordinates as the
/// scatterer has dimensions.
#[derive(Clone)]
pub struct Solution {
    scatterer: Scatterer,
    space: Space,
    problem: Problem,
    solution: numerics::Solution,
    estimated_error: Option<f64>,
}

/// The power that a scatterer takes from a plane wave of unit intensity: lengths in the plane,
/// areas in space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CrossSections {
    /// ∫ |F|² over all directions.
    pub scattering: f64,
    /// k ∫ Im m |u|² over the scatterer.
    pub absorption: f64,
    /// From the forward far field, by the optical theorem.
    pub extinction: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
    /// That of the disc or ball of equal volume. Divide by it for efficiencies.
    pub geometric: f64,
}

impl Solution {
    pub(super) fn new(scatterer: &Scatterer, problem: Problem) -> Result<Self, Error> {
        let needed = scatterer.shape.scatterer.estimate(&problem).map_err(Error::new)?.memory;
        let available = available_memory();
        if needed > available {
            let (needed, available) = (describe_bytes(needed), describe_bytes(available));
            return Err(Error::new(format!(
                "the solve needs about {needed} of memory, but {available} is available"
            )));
        }
        let (space, solution) = solve(&scatterer.shape.scatterer, &problem).map_err(Error::new)?;
        if !solution.summary.converged {
            return Err(Error::new(format!(
                "GMRES stalled at a residual of {:.1e} after iteration {}; \
                 raise `max_iterations` or `tolerance`",
                solution.summary.residual, solution.summary.iterations
            )));
        }
        Ok(Self { scatterer: scatterer.clone(), space, problem, solution, estimated_error: None })
    }

    pub(super) fn to_accuracy(
        scatterer: &Scatterer,
        problem: &Problem,
        accuracy: Accuracy,
    ) -> Result<Self, Error> {
        let search = AccuracySearch::new(&scatterer.shape.scatterer, problem, accuracy)
            .map_err(Error::new)?;
        let (mut attempts, mut best) = (Vec::new(), None);
        let missed = |cause: &dyn fmt::Display| {
            Error::new(format!("the {accuracy} was not reached: {cause}"))
        };
        while let Some(discretisation) = search.next(&attempts).map_err(|cause| missed(&cause))? {
            let finer = Problem { discretisation: discretisation.clone(), ..problem.clone() };
            let solution = Self::new(scatterer, finer).map_err(|cause| missed(&cause))?;
            let far_field =
                solution.wave().far_field(search.directions(), None).map_err(Error::new)?;
            attempts.push(Attempt { discretisation, far_field });
            best = Some(Self { estimated_error: search.estimate(&attempts), ..solution });
        }
        best.ok_or_else(|| missed(&"no mesh suits it"))
    }

    /// The dimension of the space of piecewise polynomials.
    pub fn unknowns(&self) -> usize {
        self.solution.summary.unknowns
    }

    /// The estimated error of the far field, if an [`accuracy`](super::Problem::accuracy) was asked for.
    pub fn estimated_error(&self) -> Option<f64> {
        self.estimated_error
    }

    /// The L² norm of the total field over the scatterer.
    pub fn l2_norm(&self) -> f64 {
        self.wave().l2_norm()
    }

    /// The F of uˢ ~ e^{ikr} r^{−(n−1)/2} F, in each direction.
    ///
    /// # Errors
    ///
    /// If a direction is zero, is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn far_field(&self, directions: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        let unit = |point: Point| {
            let vector = Vector::from(point);
            let scaled = (vector.amax() > 0.0).then(|| vector / vector.amax());
            scaled.map(|vector| vector.normalize().into()).ok_or(Error::new("a direction is zero"))
        };
        let directions = self.points(directions)?.into_iter().map(unit);
        let directions: Vec<Point> = directions.collect::<Result<_, _>>()?;
        self.wave().far_field(&directions, None).map_err(Error::new)
    }

    /// uˢ at each point, inside the scatterer or outside it.
    ///
    /// # Errors
    ///
    /// If a point is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn scattered_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        self.wave().scattered_field(&self.points(points)?, None).map_err(Error::new)
    }

    /// uⁱ + uˢ at each point, inside the scatterer or outside it.
    ///
    /// # Errors
    ///
    /// If a point is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn total_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        self.wave().total_field(&self.points(points)?, None).map_err(Error::new)
    }

    /// The cross sections, and the asymmetry parameter.
    ///
    /// # Errors
    ///
    /// If the incident field is not a plane wave.
    pub fn cross_sections(&self) -> Result<CrossSections, Error> {
        if !matches!(self.problem.incident, Incident::PlaneWave(_)) {
            return Err(Error::new("cross sections need a plane wave"));
        }
        let numerics::CrossSections { scattering, absorption, extinction, asymmetry, geometric } =
            self.wave().cross_sections(None).map_err(Error::new)?;
        Ok(CrossSections { scattering, absorption, extinction, asymmetry, geometric })
    }

    fn wave(&self) -> SolvedProblem<'_> {
        SolvedProblem { space: &self.space, problem: &self.problem, solution: &self.solution }
    }

    fn points(&self, given: &[impl AsRef<[f64]>]) -> Result<Vec<Point>, Error> {
        let dimension = self.scatterer.dimension();
        let point = |coordinates: &[f64]| {
            let in_range = coordinates.iter().all(|x| x.abs() <= MAX_COORDINATE);
            if coordinates.len() != dimension || !in_range {
                return Err(Error::new(format!(
                    "{coordinates:?} must be {dimension} numbers, of size at most {MAX_COORDINATE:e}"
                )));
            }
            Ok(std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0.0)))
        };
        given.iter().map(|coordinates| point(coordinates.as_ref())).collect()
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Solution"))
            .field("scatterer", &self.scatterer)
            .field("unknowns", &self.unknowns())
            .finish_non_exhaustive()
    }
}

/// Mesh, integrate, assemble, solve.
fn solve(
    scatterer: &numerics::Scatterer,
    problem: &Problem,
) -> Result<(Space, numerics::Solution), numerics::Error> {
    let space = Space::build(scatterer, &problem.discretisation)?;
    let solution = System::assemble(&space)?.solve(problem, &|_, _| ())?;
    Ok((space, solution))
}
