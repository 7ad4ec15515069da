use std::fmt;
use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::element::{Element, elements};
use super::search::search_meshes;
use super::{Error, ErrorKind, Scatterer};
use crate::experiment::MAX_COORDINATE;
use crate::machine::{available_memory, describe_bytes};
use crate::numerics;
use crate::numerics::geometry::Vector;
use crate::numerics::{
    Accuracy, AccuracySearch, Evidence, Incident, Point, Problem, SolveSummary, SolvedProblem,
    Space, System, watch,
};
use crate::syntax::limits::grouped;

/// A solved [`Problem`](super::Problem). Points and directions have as many coordinates as the
/// scatterer has dimensions.
///
/// A field has one value at each point or direction: the pressure, E_z, or H_z for light that is
/// polarised in the plane. Light in space has three, E_x, E_y and E_z, for one point after another.
#[derive(Clone)]
pub struct Solution {
    scatterer: Scatterer,
    space: Space,
    problem: Problem,
    solution: numerics::Solution,
    searched: Option<Searched>,
}

/// What the search for an accuracy adds to its finest solution.
#[derive(Clone)]
struct Searched {
    estimated_error: Option<f64>,
    warning: Option<String>,
    /// The other solution that values are extrapolated from, and its weight.
    coarser: Option<(Box<Solution>, f64)>,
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

/// Meshes, integrates and assembles, if there is the memory to solve.
pub(super) fn assemble(scatterer: &Scatterer, problem: &Problem) -> Result<System, Error> {
    assemble_with(scatterer, problem, 0.0)
}

/// The same, if there are also so many `further` bytes.
pub(super) fn assemble_with(
    scatterer: &Scatterer,
    problem: &Problem,
    further: f64,
) -> Result<System, Error> {
    let scatterer = &scatterer.shape.scatterer;
    let estimate = scatterer.estimate(problem).map_err(Error::new)?;
    require_memory(further + estimate.memory)?;
    let degree = problem.discretisation.degree;
    watch::announce(|| format!("{} unknowns of degree {degree}", grouped(estimate.unknowns)));
    let space = Space::build(scatterer, &problem.discretisation).map_err(Error::new)?;
    System::assemble(&space).map_err(Error::new)
}

/// Refuses work that needs more bytes than are available.
pub(super) fn require_memory(needed: f64) -> Result<(), Error> {
    let available = available_memory();
    if needed > available {
        let [needed, available] = [needed, available].map(describe_bytes);
        let cause =
            format!("the solve needs about {needed} of memory, but {available} is available");
        return Err(Error::of(ErrorKind::TooLarge, cause));
    }
    Ok(())
}

impl Solution {
    pub(super) fn new(scatterer: &Scatterer, problem: Problem) -> Result<Self, Error> {
        Ok(Self::with_system(scatterer, problem)?.0)
    }

    fn with_system(scatterer: &Scatterer, problem: Problem) -> Result<(Self, System), Error> {
        let system = assemble(scatterer, &problem)?;
        let solution = system.solve(&problem, &|_, _| ()).map_err(Error::new)?;
        Ok((Self::of(scatterer, system.space(), problem, solution)?, system))
    }

    /// Refuses a solve that stalled.
    pub(super) fn of(
        scatterer: &Scatterer,
        space: &Space,
        problem: Problem,
        solution: numerics::Solution,
    ) -> Result<Self, Error> {
        let SolveSummary { converged, residual, iterations, .. } = solution.summary;
        if !converged {
            let cause = format!(
                "GMRES stalled at a residual of {residual:.1e} after iteration {iterations}; \
                 raise `max_iterations` or `tolerance`"
            );
            return Err(Error::of(ErrorKind::NotConverged, cause));
        }
        Ok(Self {
            scatterer: scatterer.clone(),
            space: space.clone(),
            problem,
            solution,
            searched: None,
        })
    }

    pub(super) fn to_accuracy(
        scatterer: &Scatterer,
        problem: &Problem,
        accuracy: Accuracy,
    ) -> Result<Self, Error> {
        let mut search = AccuracySearch::new(&scatterer.shape.scatterer, problem, accuracy)
            .map_err(Error::new)?;
        require_memory(search.memory())?;
        let mut solutions = search_meshes(&mut search, problem, |finer, search, _| {
            let (solution, system) = Self::with_system(scatterer, finer)?;
            let evidence = Evidence::of(&solution.wave(), &search.directions(), || Ok(&system));
            Ok((solution, evidence.map_err(Error::new)?))
        })?;
        let terms = search.terms();
        let coarser =
            terms.get(1).map(|&(solve, weight)| (Box::new(solutions[solve].clone()), weight));
        let searched = Searched {
            estimated_error: search.estimated_error(),
            warning: search.warning(),
            coarser,
        };
        Ok(Self { searched: Some(searched), ..solutions.swap_remove(terms[0].0) })
    }

    /// The dimension of the space of piecewise polynomials.
    pub fn unknowns(&self) -> usize {
        self.solution.summary.unknowns
    }

    /// The mesh. If values are extrapolated, it is the finer of the two.
    pub fn elements(&self) -> Vec<Element> {
        elements(&self.space)
    }

    /// The number of functions that are solved for: 1 for a scalar wave; for sound with a density
    /// contrast the pressure u, and then each entry of ∇u/(ik); for light each entry of E.
    pub fn components(&self) -> usize {
        self.space.rule.components()
    }

    /// The total field, element by element and, within each, component by component.
    ///
    /// They are in the element's L²-orthonormal basis. The first basis function is the constant, so
    /// a component's first coefficient over the root of the element's volume is its mean.
    pub fn coefficients(&self) -> &[Complex64] {
        &self.solution.coefficients
    }

    /// The estimated error of the far field, if an [`accuracy`](super::Problem::accuracy) was asked for.
    pub fn estimated_error(&self) -> Option<f64> {
        self.searched.as_ref()?.estimated_error
    }

    /// Whether fields, norms and cross sections are extrapolated from two meshes, as an accuracy
    /// does for sound and light on a fractal. Coefficients and elements are those of the finer.
    pub fn is_extrapolated(&self) -> bool {
        self.coarser().is_some()
    }

    /// Says so if an absolute accuracy was not small beside the far field.
    pub fn warning(&self) -> Option<&str> {
        self.searched.as_ref()?.warning.as_deref()
    }

    /// The L² norm of the total field over the scatterer.
    pub fn l2_norm(&self) -> f64 {
        let own = self.wave().l2_norm();
        self.coarser().map_or(own, |(coarser, weight)| own + weight * (coarser.l2_norm() - own))
    }

    /// The F of uˢ ~ e^{ikr} r^{−(n−1)/2} F, in each direction.
    ///
    /// # Errors
    ///
    /// If a direction is zero, is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn far_field(&self, directions: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        let directions = self.directions(directions)?;
        self.limit(|wave| wave.far_field(&directions, None))
    }

    /// uˢ at each point, inside the scatterer or outside it.
    ///
    /// # Errors
    ///
    /// If a point is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn scattered_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        let points = self.points(points)?;
        self.limit(|wave| wave.scattered_field(&points, None))
    }

    /// uⁱ + uˢ at each point, inside the scatterer or outside it.
    ///
    /// # Errors
    ///
    /// If a point is not finite, is beyond 1e100, or has the wrong number of coordinates.
    pub fn total_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        let points = self.points(points)?;
        self.limit(|wave| wave.total_field(&points, None))
    }

    /// The cross sections, and the asymmetry parameter.
    ///
    /// # Errors
    ///
    /// If the incident field is not a plane wave.
    pub fn cross_sections(&self) -> Result<CrossSections, Error> {
        if !matches!(self.problem.incident, Incident::PlaneWave(_)) {
            return Err(Error::invalid("cross sections need a plane wave"));
        }
        let values = self.limit(|wave| {
            let own = wave.cross_sections(None)?;
            Ok(vec![own.scattering, own.absorption, own.extinction, own.asymmetry, own.geometric])
        })?;
        let [scattering, absorption, extinction, asymmetry, geometric] =
            std::array::from_fn(|index| values[index]);
        Ok(CrossSections { scattering, absorption, extinction, asymmetry, geometric })
    }

    pub(super) fn coarser(&self) -> Option<&(Box<Self>, f64)> {
        self.searched.as_ref()?.coarser.as_ref()
    }

    /// The values of this solution, extrapolated if it is.
    fn limit<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(
        &self,
        values: impl Fn(&SolvedProblem) -> Result<Vec<T>, numerics::Error>,
    ) -> Result<Vec<T>, Error> {
        let own = values(&self.wave()).map_err(Error::new)?;
        let Some((coarser, weight)) = self.coarser() else { return Ok(own) };
        let pairs = own.into_iter().zip(values(&coarser.wave()).map_err(Error::new)?);
        Ok(pairs.map(|(own, other)| own * (1.0 - weight) + other * *weight).collect())
    }

    pub(super) fn wave(&self) -> SolvedProblem<'_> {
        SolvedProblem { space: &self.space, problem: &self.problem, solution: &self.solution }
    }

    pub(super) fn directions(&self, given: &[impl AsRef<[f64]>]) -> Result<Vec<Point>, Error> {
        let unit = |point: Point| {
            let vector = Vector::from(point);
            let scaled = (vector.amax() > 0.0).then(|| vector / vector.amax());
            scaled
                .map(|vector| vector.normalize().into())
                .ok_or_else(|| Error::invalid("a direction is zero"))
        };
        self.points(given)?.into_iter().map(unit).collect()
    }

    pub(super) fn points(&self, given: &[impl AsRef<[f64]>]) -> Result<Vec<Point>, Error> {
        let dimension = self.scatterer.dimension();
        let point = |coordinates: &[f64]| {
            let in_range = coordinates.iter().all(|x| x.abs() <= MAX_COORDINATE);
            if coordinates.len() != dimension || !in_range {
                return Err(Error::invalid(format!(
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
