//! Indicators, from a single solve, of the errors that a comparison of meshes would not show.
//!
//! By reciprocity, a small change δm of the contrast changes the far field F(x̂) by c k² ∫ δm u w.
//! Here c is the constant in the far field of Φ, and w is the *adjoint* field: the total field of a
//! plane wave that travels along −x̂. Each indicator is an estimate of that integral. No w is
//! solved for; the scatterer is taken to amplify it as much as it amplifies u.

mod boundary;
mod resonance;
mod roughness;
mod sampling;

pub use resonance::probe;

use std::sync::{Arc, OnceLock};

use super::edges::{edge_rate, edge_strength, has_mild_edges};
use crate::numerics::array::norm;
use crate::numerics::domain::CutMesh;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector, exceeds};
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Contrast, Incident, Medium};
use crate::numerics::problem::media::unchecked_media;
use crate::numerics::solve::GalerkinSystem;

/// The ratio of the largest |w| to its root mean square.
const HOT_SPOT: f64 = 1.5;
/// A point source within this many radii of a part's centre makes u rough on the part.
const NEAR_SOURCE: f64 = 1.25;
/// The relative L² error of polynomials on a tile that is one element, divided by k²|m| diameter².
/// It comes from the jump in Δu at the boundary, and was measured at degree 1.
const BOUNDARY_ERROR: f64 = 3e-3;
/// The square of that error for sound and light, divided by the contrast (or by 1 if that is less).
const VECTOR_BOUNDARY_ERROR: f64 = 0.05;

/// The error from a unit length of edge, divided by χ² (h/(p + 1)²)^2λ, in the terms of `edges`. On
/// squares and cubes it is 0.08.
const EDGE_ERROR: f64 = 0.3;

/// The samples across a part from which the size of its contrast is judged. A tile then gives one
/// for each of its children.
const FEW_SAMPLES: f64 = 1.01;

#[derive(Clone, Copy, Debug)]
pub struct Diagnostics {
    pub unknowns: f64,
    /// The L² norm of the solution.
    pub norm: f64,
    /// How much larger than an incident wave the field inside is; at least 1.
    pub amplification: f64,
    /// The root mean square of the response to the probe of [`resonance`]; 0 if none was needed.
    pub response: f64,
    /// Whether the material or the incident field may be too rough for the theory's rates.
    pub is_irregular: bool,
    /// The relative error of the matrix where parts of a union touch.
    pub matrix_error: f64,
    /// The error in the far field from the cubature of a formula or a closure.
    pub sampling_error: f64,
    /// The error from a material that varies within elements faster than their polynomials.
    pub roughness_error: f64,
    /// The error from parts that are still a single element.
    pub unsplit_error: f64,
    /// The error from the cut cells of a grid, or else from the edges between flat faces;
    /// `f64::MAX` if it cannot be predicted.
    pub boundary_indicator: f64,
}

impl Diagnostics {
    /// `system` is called only if the probe for resonances is needed.
    pub fn of<'s>(
        solved: &SolvedProblem,
        system: &dyn Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        let SolvedProblem { space, problem, solution } = solved;
        let norm = solved.l2_norm();
        let mean_field = norm / space.scatterer.bulk_in(problem).volume.sqrt();
        let response = match probe(&space.scatterer, problem) {
            Some(probe) => resonance::response(solved, &probe, system()?)?,
            None => 0.0,
        };
        let is_plane_wave = problem.incident.plane_wave().is_some();
        let amplification = if is_plane_wave { mean_field } else { response }.max(1.0);
        let sensitivity = Sensitivity {
            solved,
            cuts: space.cuts(problem.has_varying_contrast()),
            at_centres: OnceLock::new(),
            mean_field,
            amplification,
        };
        let parts = 0..problem.contrasts.len();
        Ok(Self {
            unknowns: solution.summary.unknowns as f64,
            norm,
            amplification,
            response,
            is_irregular: problem.has_varying_contrast()
                || matches!(problem.incident, Incident::Source(_))
                || parts.clone().any(|part| sensitivity.is_near_source(part)),
            matrix_error: solution.summary.quadrature_error * sensitivity.greatest_strength(),
            sampling_error: sensitivity.sampling_error() + sensitivity.incident_error()?,
            roughness_error: sensitivity.roughness_error(),
            boundary_indicator: sensitivity
                .cut_cell_indicator()?
                .unwrap_or_else(|| sensitivity.edge_indicator()),
            unsplit_error: parts.map(|part| sensitivity.unsplit_error(part)).sum(),
        })
    }

    /// For the cache.
    pub fn to_numbers(self) -> [f64; 10] {
        [
            self.unknowns,
            self.norm,
            self.amplification,
            self.response,
            self.is_irregular.into(),
            self.matrix_error,
            self.sampling_error,
            self.roughness_error,
            self.unsplit_error,
            self.boundary_indicator,
        ]
    }

    pub fn from_numbers(numbers: [f64; 10]) -> Self {
        Self {
            unknowns: numbers[0],
            norm: numbers[1],
            amplification: numbers[2],
            response: numbers[3],
            is_irregular: numbers[4] > 0.0,
            matrix_error: numbers[5],
            sampling_error: numbers[6],
            roughness_error: numbers[7],
            unsplit_error: numbers[8],
            boundary_indicator: numbers[9],
        }
    }
}

/// How much the far field of a solve depends on what happens at each place.
struct Sensitivity<'a> {
    solved: &'a SolvedProblem<'a>,
    cuts: Option<Arc<CutMesh>>,
    /// For sound, |m| and 1/ϱ at the centre of each element.
    at_centres: OnceLock<Vec<[f64; 2]>>,
    /// The root mean square of u.
    mean_field: f64,
    amplification: f64,
}

impl Sensitivity<'_> {
    fn wavenumber(&self) -> f64 {
        self.solved.problem.discretisation.wavenumber
    }

    /// |c| k², the factor in front of the integral.
    fn coupling(&self) -> f64 {
        self.solved.space.rule.phi.far_field_factor().norm() * self.wavenumber().powi(2)
    }

    fn is_singular(&self) -> bool {
        self.solved.problem.discretisation.waves.is_strongly_singular()
    }

    /// The side of a square or a cube of diameter h.
    fn cell_side(&self) -> f64 {
        self.solved.space.mesh.width() / (self.solved.space.scatterer.dimension() as f64).sqrt()
    }

    fn volume(&self, element: &Node) -> f64 {
        self.solved.space.rule.volume(self.solved.space.tree().shape(element))
    }

    /// |c k² u w| on an element: the change in the far field per unit of contrast and of volume.
    fn to_contrast(&self, element: &Node) -> f64 {
        let rule = &self.solved.space.rule;
        let coefficients = &self.solved.solution.coefficients[element.first * rule.unknowns()..];
        let local = norm(&coefficients[..rule.unknowns()]) / self.volume(element).sqrt();
        let field = local.max(self.mean_field);
        let adjoint = self.amplification * (field / self.mean_field).max(HOT_SPOT);
        self.coupling() * field * adjoint
    }

    fn part_of(&self, element: &Node) -> usize {
        let of_cell = self.cuts.as_ref().and_then(|cuts| cuts.fill(&element.centre).main_part());
        of_cell.unwrap_or_else(|| self.solved.space.tree().part_of(element.first))
    }

    fn sizes_at_centres(&self) -> Vec<[f64; 2]> {
        let SolvedProblem { space, problem, .. } = self.solved;
        let elements = space.tree().cut_at(0.0);
        let [contrasts, densities] = [&problem.contrasts, &problem.densities].map(|properties| {
            let wanted = elements.iter().map(|it| (&properties[self.part_of(it)], [it.centre]));
            Contrast::gather(&wanted.collect::<Vec<_>>(), Contrast::at_all).into_iter().flatten()
        });
        contrasts.zip(densities).map(|(m, density)| [m.norm(), density.norm().recip()]).collect()
    }

    /// The properties that vary on an element's part, each with the far field's sensitivity to it.
    fn materials(&self, element: &Node, part: usize) -> impl Iterator<Item = (&Contrast, f64)> {
        let problem = self.solved.problem;
        let contrast = &problem.contrasts[part];
        let density = problem.densities.get(part);
        // The derivatives of sound's b = (1 + m)/ϱ − 1 and a = 1/ϱ − 1.
        let [contrast_size, inverse] = match density {
            Some(_) => self.at_centres.get_or_init(|| self.sizes_at_centres())[element.first],
            None => [0.0, 1.0],
        };
        let per_density = (2.0 + contrast_size) * inverse * inverse;
        let all = [(contrast, inverse)].into_iter().chain(density.map(|it| (it, per_density)));
        let scale = self.to_contrast(element);
        let scaled = move |factor: f64| scale * if factor.is_finite() { factor } else { 1.0 };
        let varying = all.filter(|(property, _)| property.constant().is_none());
        varying.map(move |(property, factor)| (property, scaled(factor)))
    }

    /// The size of a part's contrast, |b| + |a| in the terms of sound, from a few points.
    fn strength(&self, part: usize) -> f64 {
        let problem = self.solved.problem;
        let solid = &self.solved.space.scatterer.domain().solids[part];
        let size = |Medium { contrast, density }| {
            ((1.0 + contrast) / density - 1.0).norm() + (density.recip() - 1.0).abs()
        };
        let points = [solid.samples(FEW_SAMPLES), vec![solid.centre()]].concat();
        let values = unchecked_media(problem, part, &points).into_iter().map(size);
        values.filter(|value| value.is_finite()).fold(0.0, f64::max)
    }

    fn greatest_strength(&self) -> f64 {
        (0..self.solved.problem.contrasts.len()).map(|part| self.strength(part)).fold(0.0, f64::max)
    }

    fn is_near_source(&self, part: usize) -> bool {
        let domain = self.solved.space.scatterer.domain();
        let solid = &domain.solids[part];
        match &self.solved.problem.incident {
            Incident::PlaneWave(_) => false,
            Incident::PointSource(source) => {
                (Vector::from(source.at) - solid.centre()).norm() < NEAR_SOURCE * solid.radius()
            }
            // It may have a peak anywhere.
            Incident::Source(source) => source.decays(domain.dimension),
        }
    }

    /// The field of a decaying source is the same on every mesh, so no comparison shows its error.
    /// That error is taken to scatter as strongly as the solution does.
    fn incident_error(&self) -> Result<f64, Error> {
        let SolvedProblem { space, problem, .. } = self.solved;
        let Incident::Source(source) = &problem.incident else { return Ok(0.0) };
        let Some(field) = source.magnitude(space.rule.phi, space.scatterer.domain())? else {
            return Ok(0.0);
        };
        let density = norm(&self.solved.density()?) * space.scatterer.volume().sqrt();
        let relative = self.amplification * field.error / self.mean_field.max(f64::MIN_POSITIVE);
        Ok(space.rule.phi.far_field_factor().norm() * density * relative)
    }

    /// The error from the edges, for sound and light. Each part is taken to be a square or a cube,
    /// all of whose edges are exposed.
    fn edge_indicator(&self) -> f64 {
        let SolvedProblem { space, problem, .. } = self.solved;
        let strength = edge_strength(problem);
        let has_plane_wave = problem.incident.plane_wave().is_some();
        if !has_mild_edges(problem) || problem.has_varying_contrast() || !has_plane_wave {
            return f64::MAX;
        }
        let scatterer = &space.scatterer;
        let dimension = scatterer.dimension();
        let length = |volume: f64| if dimension == 2 { 4.0 } else { 12.0 * volume.cbrt() };
        let edges: f64 =
            scatterer.blocks().map(|(count, volume)| count as f64 * length(volume)).sum();
        let resolved = self.cell_side() / ((space.discretisation.degree + 1) as f64).powi(2);
        let size = scatterer.diameter();
        let area = size * size * (resolved / size).powf(edge_rate(strength));
        EDGE_ERROR * self.coupling() * (strength * self.amplification).powi(2) * edges * area
    }

    /// A part that is smaller than h has been the same on every mesh so far, so no comparison shows
    /// its error. By Galerkin orthogonality that is the product of the best approximation errors of
    /// u and of w.
    fn unsplit_error(&self, part: usize) -> f64 {
        let space = self.solved.space;
        let tree = space.tree();
        let has_root_per_part = tree.roots.len() > 1;
        let Some(root) = tree.roots.get(part).filter(|_| has_root_per_part) else { return 0.0 };
        let diameter = tree.shape(root).diameter;
        if exceeds(diameter, space.mesh.width()) {
            return 0.0;
        }
        let strength = self.strength(part);
        let size = self.wavenumber() * diameter;
        // The error of Chebyshev interpolation for a wave of the interior wavenumber is about
        // phase^(p + 1)/(p + 1)!.
        let phase = size * (1.0 + strength).sqrt() / 5.0;
        let terms = (1..=space.discretisation.degree + 1).map(|order| phase / order as f64);
        let smooth = terms.product::<f64>() + BOUNDARY_ERROR * strength * size * size;
        let incoming = if self.is_near_source(part) { smooth.max(0.1) } else { smooth };
        let singular =
            if self.is_singular() { VECTOR_BOUNDARY_ERROR * strength.min(1.0) } else { 0.0 };
        self.to_contrast(root) * strength * self.volume(root) * (incoming * smooth + singular)
    }
}
