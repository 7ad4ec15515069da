//! A solution with its problem, and the fields that it makes.
//!
//! A field has `Waves::reported` values at each point: u, H_z, or the three components of E.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::far_field::far_fields;
use super::potential::Potential;
use super::raster::{in_single_range, sample_adaptively};
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector, Window};
use crate::numerics::integration::{GalerkinRule, Precision};
use crate::numerics::problem::WaveProblem;
use crate::numerics::solve::{DiscreteSolution, Space};

/// The tolerance of a picture's integrals, for 0, 1 and 2 derivatives of Φ in the field. The error
/// bounds are more pessimistic with more derivatives, so each of these leaves less than one step of
/// a colour scale.
const PICTURE_TOLERANCE: [f64; 3] = [1e-3, 4e-3, 3e-2];
/// The error that a picture allows in the field of each distant piece is this over (k × diameter).
const DISTANT_ERROR: f64 = 1e-2;
/// For 0, 1 and 2 derivatives, the width in pixels below which a piece is taken as a point.
const FINEST_PIXELS: [f64; 3] = [2.0, 1.0, 0.05];
/// In that rule, a pixel counts as no wider than this over k.
const FINEST_PHASE: f64 = 0.2;
/// The samples across a wavelength, and across a part, that a picture starts from.
const FIRST_SAMPLES: f64 = 2.5;
/// Of a picture's pixels, about one in this many is computed.
const PIXELS_PER_SAMPLE: usize = 16;
/// The points that are looked up in the mesh in one parallel task.
const POINTS_PER_TASK: usize = 64;

/// A solution with its problem, from which every measure is computed.
///
/// In the methods, `functional` is the paper's h_J, the width of the barycentre rule for
/// functionals of the solution. `None` means h, and exact quadrature ignores it.
pub struct SolvedProblem<'a> {
    pub space: &'a Space,
    pub problem: &'a WaveProblem,
    pub solution: &'a DiscreteSolution,
}

impl SolvedProblem<'_> {
    pub fn rule(&self, functional: Option<f64>) -> GalerkinRule {
        self.space.rule_with_nodes(functional.unwrap_or(self.space.mesh.width()))
    }

    /// The coefficients of the density k² C w, whose potential is the scattered field.
    pub fn density(&self) -> Result<Vec<Complex64>, Error> {
        Ok(self.space.contrast_matrix(self.problem)?.times(&self.solution.coefficients))
    }

    /// The same, with the density of a source that fills the scatterer.
    fn density_with_source(&self) -> Result<Vec<Complex64>, Error> {
        let mut density = self.density()?;
        let source = self.space.source_density(&self.problem.incident, &self.problem.holes())?;
        if let Some(source) = source {
            density.iter_mut().zip(source).for_each(|(sum, f)| *sum += f);
        }
        Ok(density)
    }

    /// The directions have length 1.
    pub fn far_field(
        &self,
        directions: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        let rule = self.rule(functional);
        Ok(far_fields(self.space, &rule, &[self.density()?], directions).swap_remove(0))
    }

    /// The far field of a source and of the scatterer together.
    pub fn far_field_with_source(
        &self,
        directions: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        let vectors: Vec<Vector> = directions.iter().copied().map(Vector::from).collect();
        let free = self.problem.incident.field().far_field(self.space.rule.phi, &vectors)?;
        let density = [self.density_with_source()?];
        let radiated = far_fields(self.space, &self.rule(functional), &density, directions);
        Ok(radiated[0].iter().zip(free).map(|(radiated, free)| radiated + free).collect())
    }

    pub fn scattered_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        self.field(points, functional, false)
    }

    pub fn total_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        self.field(points, functional, true)
    }

    fn field(
        &self,
        points: &[Point],
        functional: Option<f64>,
        total: bool,
    ) -> Result<Vec<Complex64>, Error> {
        let points: Vec<Vector> = points.iter().copied().map(Vector::from).collect();
        let potential = self.potential(&self.rule(functional), total, points.len(), 0.0)?;
        let mut values = self.radiated(&potential, &points)?;
        if total {
            self.add_free_wave(&points, &mut values)?;
        }
        Ok(values)
    }

    /// The total or scattered field at each pixel, to the accuracy that a picture needs.
    pub fn field_raster(&self, window: &Window, total: bool) -> Result<Vec<Complex64>, Error> {
        let exact = self.rule(None);
        let derivatives = self.derivatives();
        let pixel = Vector::from(window.right).norm().max(Vector::from(window.down).norm());
        let wavenumber = exact.precision.wavenumber.unwrap_or(exact.phi.wavenumber);
        let precision = Precision {
            tolerance: PICTURE_TOLERANCE[derivatives],
            least: DISTANT_ERROR / (wavenumber * self.space.scatterer.diameter()),
            ..exact.precision
        };
        let finest = FINEST_PIXELS[derivatives] * pixel.min(FINEST_PHASE / wavenumber);
        let samples = window.columns * window.rows / PIXELS_PER_SAMPLE;
        let potential =
            self.potential(&GalerkinRule { precision, ..exact }, total, samples, finest)?;

        let tree = self.space.tree();
        let wavelength = TAU / self.space.scatterer.interior_wavenumber(self.problem);
        let detail =
            tree.roots.iter().map(|part| tree.shape(part).diameter).fold(wavelength, f64::min);
        let step = detail / FIRST_SAMPLES / pixel;
        let mut values = sample_adaptively(window, step, |at| self.radiated(&potential, at))?;
        if total {
            self.add_free_wave(&window.centres(), &mut values)?;
        }
        in_single_range(values)
    }

    /// The number of derivatives of Φ in the reported field.
    fn derivatives(&self) -> usize {
        self.problem.discretisation.waves.reported_derivatives(self.space.rule.dimension())
    }

    /// The potential that gives the scattered field. For the total field it includes the density of
    /// a source.
    fn potential(
        &self,
        rule: &GalerkinRule,
        total: bool,
        points: usize,
        finest: f64,
    ) -> Result<Potential<'_>, Error> {
        let density = if total { self.density_with_source() } else { self.density() }?;
        let waves = self.problem.discretisation.waves;
        Ok(Potential::new(waves, rule, self.space.tree(), density, points, finest))
    }

    /// The field, less the free incident wave. With two derivatives of Φ, the potential inside the
    /// scatterer is no smoother than its density, and is infinite on the edges of elements. The
    /// Galerkin solution itself is then taken there.
    fn radiated(&self, potential: &Potential, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        if self.derivatives() < 2 {
            return Ok(potential.at(points));
        }
        let holders = parallel::map(points.chunks(POINTS_PER_TASK), |points| {
            Vec::from_iter(points.iter().map(|point| self.element_holding(point)))
        })
        .concat();
        let outside = points.iter().zip(&holders).filter(|(_, holder)| holder.is_none());
        let outside = potential.at(&outside.map(|(&point, _)| point).collect::<Vec<_>>());
        let mut outside = outside.into_iter();
        let mut values = self.free_wave(points)?;
        let mut inside = vec![Complex64::ZERO; potential.reported];
        let laminates = self.laminates()?;
        for ((values, point), holder) in values.chunks_mut(inside.len()).zip(points).zip(holders) {
            if let Some(element) = holder {
                self.solution_at(&element, point, laminates.as_ref(), &mut inside);
                values.iter_mut().zip(&inside).for_each(|(free, total)| *free = total - *free);
            } else {
                values.iter_mut().zip(outside.by_ref()).for_each(|(value, known)| *value = known);
            }
        }
        Ok(values)
    }

    fn free_wave(&self, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let waves = self.problem.discretisation.waves;
        self.problem.incident.field().at(waves, self.space.rule.phi, points)
    }

    fn add_free_wave(&self, points: &[Vector], values: &mut [Complex64]) -> Result<(), Error> {
        values.iter_mut().zip(self.free_wave(points)?).for_each(|(value, free)| *value += free);
        Ok(())
    }
}

impl Space {
    /// The components that are the wave itself: the pressure, or else the electric field.
    pub fn physical_components(&self) -> Range<usize> {
        self.rule.kernel.components.physical()
    }
}
