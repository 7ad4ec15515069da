//! A solution with its problem, and the fields that it makes.
//!
//! A field has `Waves::reported` values at each point: u, H_z, or the three components of E.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::far_field::far_fields;
use super::potential::Potential;
use super::raster::{in_single_range, sample_adaptively};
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
/// Nor than this share of the narrowest part. A point has no dipole field at itself, and round a small
/// bubble that field is as large as the wave.
const FINEST_SHARE: [f64; 3] = [f64::INFINITY, 1.0 / 256.0, 1.0 / 8.0];
/// The samples across a wavelength, and across a part, that a picture starts from.
const FIRST_SAMPLES: f64 = 2.5;
/// Of a picture's pixels, about one in this many is computed.
const PIXELS_PER_SAMPLE: usize = 16;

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

    /// The coefficients of the density k² C w, whose potential is the scattered field. It is without
    /// its tails, which matter only nearby.
    pub fn density(&self) -> Result<Vec<Complex64>, Error> {
        Ok(self.space.contrast_matrix(self.problem)?.times(&self.solution.coefficients))
    }

    /// A density with that of a source which fills the scatterer.
    fn with_source(&self, mut density: Vec<Complex64>) -> Result<Vec<Complex64>, Error> {
        let source = self.space.source_density(&self.problem.incident, &self.problem.holes())?;
        let length = density.len() / (self.space.mesh.len() * self.space.rule.components());
        let sources = source.iter().flat_map(|source| source.chunks(self.space.rule.functions()));
        for (sums, source) in density.chunks_mut(length).zip(sources) {
            sums.iter_mut().zip(source).for_each(|(sum, f)| *sum += f);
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
        let free = self.problem.incident.field().far_field(
            self.space.discretisation.waves,
            self.space.rule.phi,
            &vectors,
        )?;
        let density = [self.with_source(self.density()?)?];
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
        let narrowest = self.narrowest_part();
        let widest_pixel = (FINEST_PHASE / wavenumber).min(FINEST_SHARE[derivatives] * narrowest);
        let finest = FINEST_PIXELS[derivatives] * pixel.min(widest_pixel);
        let samples = window.columns * window.rows / PIXELS_PER_SAMPLE;
        let potential =
            self.potential(&GalerkinRule { precision, ..exact }, total, samples, finest)?;

        let wavelength = TAU / self.space.scatterer.interior_wavenumber(self.problem);
        let step = wavelength.min(narrowest) / FIRST_SAMPLES / pixel;
        let mut values = sample_adaptively(window, step, |at| self.radiated(&potential, at))?;
        if total {
            self.add_free_wave(&window.centres(), &mut values)?;
        }
        in_single_range(values)
    }

    /// The width of the smallest part that has a mesh of its own.
    fn narrowest_part(&self) -> f64 {
        let (tree, domain) = (self.space.tree(), &**self.space.scatterer.domain());
        let small_parts = self.space.mesh.method().small_parts(domain).iter();
        let widths = small_parts.map(|small| 2.0 * domain.solids[small.part].radius());
        let roots = tree.roots.iter().map(|part| tree.shape(part).diameter);
        widths.chain(roots).fold(f64::INFINITY, f64::min)
    }

    /// The number of derivatives of Φ in the reported field.
    pub(super) fn derivatives(&self) -> usize {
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
        let density =
            self.space.contrast_matrix(self.problem)?.with_tails(&self.solution.coefficients);
        let density = if total { self.with_source(density)? } else { density };
        let rule = &rule.with_degree(self.space.discretisation.density_degree());
        let waves = self.problem.discretisation.waves;
        Ok(Potential::new(waves, rule, self.space.tree(), density, points, finest))
    }

    pub(super) fn free_wave(&self, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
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
