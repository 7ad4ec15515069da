//! Chooses mesh and degree for a wanted far-field error, by solving until two meshes agree.

mod wanted;

pub use wanted::Accuracy;

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::error::Error;
use super::geometry::{Method, Point, Resolution};
use super::integration::Monomials;
use super::observable::sphere_rule;
use super::physics::{Incident, PlaneWave};
use super::problem::{Discretisation, Problem, Quadrature};
use super::scatterer::Scatterer;

/// One solve made on the way to an accuracy.
pub struct Attempt {
    pub discretisation: Discretisation,
    /// At [`AccuracySearch::directions`].
    pub far_field: Vec<Complex64>,
}

/// Solve what `next` proposes, add the attempt, and repeat until it proposes nothing (or too much
/// memory). The last attempt is the answer.
pub struct AccuracySearch {
    first: Discretisation,
    first_level: u32,
    accuracy: Accuracy,
    directions: Vec<Point>,
    /// The factor by which the theory says that a level divides the error.
    gain: f64,
    /// The levels that it takes to split every element. One level may leave the boundary as it was.
    span: u32,
    /// Formulas may have jumps or kinks, which the theory does not allow for.
    has_formulas: bool,
}

impl AccuracySearch {
    /// The problem's resolution, degree and quadrature are ignored; its tolerance is an upper bound.
    pub fn new(
        scatterer: &Scatterer,
        problem: &Problem,
        accuracy: Accuracy,
    ) -> Result<Self, Error> {
        let (dimension, given) = (scatterer.dimension(), &problem.discretisation);
        let (method, n) = (given.method, dimension as f64);
        let (roughness, digits) = (n - scatterer.boundary_dimension(), -accuracy.value().log10());
        let degree = match method {
            Method::Conforming if dimension == 2 => ((digits / 2.0 + 1.0) as usize).clamp(2, 5),
            Method::Conforming => ((digits / 2.0) as usize).clamp(1, 3),
            _ => 0,
        };
        let rate = if method == Method::Conforming {
            (2.0 * (degree + 1) as f64).min(4.0 + roughness)
        } else {
            roughness
        };
        let width = |level: u32| scatterer.mesh_width(method, Resolution::Level(level));
        let ratio = width(1)? / width(0)?;
        let tiles = &scatterer.element_tiles(method)?.region.tiles;
        let smallest =
            tiles.iter().flat_map(|tile| &tile.maps).map(|s| s.ratio).fold(1.0, f64::min);
        // Errors follow the theory only once the mesh resolves the wave.
        let wavelengths =
            scatterer.volume() * (scatterer.interior_wavenumber(problem) / TAU).powf(n);
        let elements = wavelengths * (2.0 + 1.5 * digits.max(1.0)).powf(n)
            / Monomials::of(dimension).count(degree) as f64;
        let first_level = (elements.max(4.0).ln() / (-n * ratio.ln()) - 0.5).ceil() as u32;
        let mut directions: Vec<Point> =
            sphere_rule(dimension, given.wavenumber * scatterer.diameter())
                .0
                .into_iter()
                .map(Point::from)
                .collect();
        if let Incident::PlaneWave(PlaneWave { direction, .. }) = problem.incident {
            directions.extend([direction, direction.map(|x| -x)]);
        }
        let tolerance = given.tolerance.min(0.01 * accuracy.value()).max(1e-13);
        Ok(Self {
            first: Discretisation {
                resolution: Resolution::Level(first_level),
                degree,
                quadrature: Quadrature::Exact,
                tolerance,
                ..given.clone()
            },
            first_level,
            accuracy,
            directions,
            gain: ratio.powf(-rate),
            span: (smallest.ln() / ratio.ln() - 1e-9).ceil() as u32,
            has_formulas: problem.has_varying_contrast()
                || matches!(problem.incident, Incident::Source(_)),
        })
    }

    pub fn first(&self) -> Discretisation {
        self.first.clone()
    }

    /// The finest discretisation that the search is likely to need.
    pub fn forecast(&self) -> Discretisation {
        Discretisation { resolution: Resolution::Level(self.first_level + 2), ..self.first() }
    }

    pub fn directions(&self) -> &[Point] {
        &self.directions
    }

    fn level(&self, attempt: &Attempt) -> u32 {
        if let Resolution::Level(level) = attempt.discretisation.resolution {
            level
        } else {
            self.first_level
        }
    }

    /// `None` once the estimate is within the accuracy, and an error once it can fall no further.
    pub fn next(&self, attempts: &[Attempt]) -> Result<Option<Discretisation>, Error> {
        let Some(last) = attempts.last() else { return Ok(Some(self.first())) };
        let (estimate, least) = (self.estimate(attempts), least_error(&last.discretisation));
        let largest = last.far_field.iter().map(|value| value.norm()).fold(0.0, f64::max);
        if estimate.is_some_and(|estimate| estimate <= self.accuracy.allowed(largest)) {
            return Ok(None);
        } else if estimate == Some(least) {
            return Err(Error::BelowRounding { least });
        }
        // Two meshes tell something only if the second is much the better.
        let step = (4f64.ln() / self.gain.ln()).ceil() as u32;
        let resolution = Resolution::Level(self.level(last) + step);
        Ok(Some(Discretisation { resolution, ..self.first.clone() }))
    }

    /// The last attempt's estimated error; `None` before the second.
    pub fn estimate(&self, attempts: &[Attempt]) -> Option<f64> {
        let change = |a: &Attempt, b: &Attempt| {
            a.far_field.iter().zip(&b.far_field).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
        };
        let [earlier @ .., before, last] = attempts else { return None };
        let (latest, levels_from) = (change(before, last), |a| self.level(last) - self.level(a));
        // A change is the error of the coarser mesh. Trust half the gain that the theory gives,
        // and no more than half of any that has been seen.
        let error_after = |coarser, seen: f64| {
            let gain = self.gain.powi(levels_from(coarser) as i32).min(seen) / 2.0;
            change(coarser, last) / (gain - 1.0).max(1.0)
        };
        let unseen = if self.has_formulas { 0.0 } else { f64::INFINITY };
        let seen = earlier.last().map_or(unseen, |first| change(first, before) / latest);
        let wholly_coarser = attempts.iter().rfind(|attempt| levels_from(attempt) >= self.span);
        let error = wholly_coarser.map_or(latest, |coarser| {
            error_after(before, seen).max(error_after(coarser, f64::INFINITY))
        });
        Some(error.max(least_error(&last.discretisation)))
    }
}

/// What the residual may leave in a far field, however fine the mesh.
fn least_error(discretisation: &Discretisation) -> f64 {
    10.0 * discretisation.tolerance
}
