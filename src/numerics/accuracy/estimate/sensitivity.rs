//! How much the far field of a solve depends on what happens at each place.

use std::sync::{Arc, OnceLock};

use crate::numerics::array::norm;
use crate::numerics::domain::CutMesh;
use crate::numerics::error::Error;
use crate::numerics::geometry::Node;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Contrast, Incident, Medium};
use crate::numerics::problem::media::unchecked_media;

/// The ratio of the largest |w′| to its root mean square.
const HOT_SPOT: f64 = 1.5;
/// The samples across a part from which the size of its contrast is judged. A tile then gives one
/// for each of its children.
const FEW_SAMPLES: f64 = 1.01;

pub struct Sensitivity<'a> {
    pub solved: &'a SolvedProblem<'a>,
    pub cuts: Option<Arc<CutMesh>>,
    /// For sound, |m| and 1/ϱ at the centre of each element.
    at_centres: OnceLock<Vec<[f64; 2]>>,
    /// The root mean square of the solution.
    pub mean_field: f64,
    /// How much larger than an incident wave the field inside is; at least 1.
    pub amplification: f64,
}

impl<'a> Sensitivity<'a> {
    /// `response` is that to the probe for resonances.
    pub fn new(solved: &'a SolvedProblem<'a>, square_norm: f64, response: f64) -> Self {
        let SolvedProblem { space, problem, .. } = solved;
        let mean_field = (square_norm / space.scatterer.bulk_in(problem).volume).sqrt();
        let is_plane_wave = problem.incident.plane_wave().is_some();
        Self {
            solved,
            cuts: space.cuts(problem.has_varying_contrast()),
            at_centres: OnceLock::new(),
            mean_field,
            amplification: if is_plane_wave { mean_field } else { response }.max(1.0),
        }
    }

    /// The adjoint field is taken to be this multiple of the solution.
    pub fn adjoint_scale(&self) -> f64 {
        let is_alike =
            self.solved.problem.incident.plane_wave().is_some() || self.mean_field == 0.0;
        if is_alike { 1.0 } else { self.amplification / self.mean_field }
    }

    pub fn coupling(&self) -> f64 {
        self.solved.space.rule.phi.coupling()
    }

    pub fn wavenumber(&self) -> f64 {
        self.solved.problem.discretisation.wavenumber
    }

    pub fn is_singular(&self) -> bool {
        self.solved.problem.discretisation.waves.is_strongly_singular()
    }

    pub fn volume(&self, element: &Node) -> f64 {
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

    pub fn part_of(&self, element: &Node) -> usize {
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
    pub fn materials(&self, element: &Node, part: usize) -> impl Iterator<Item = (&Contrast, f64)> {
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

    pub fn greatest_strength(&self) -> f64 {
        (0..self.solved.problem.contrasts.len()).map(|part| self.strength(part)).fold(0.0, f64::max)
    }

    /// The field of a decaying source is the same on every mesh, so no comparison shows its error.
    /// That error is taken to scatter as strongly as the solution does.
    pub fn incident_error(&self) -> Result<f64, Error> {
        let SolvedProblem { space, problem, .. } = self.solved;
        let Incident::Source(source) = &problem.incident else { return Ok(0.0) };
        let Some(field) = source.magnitude(space.rule.phi, space.scatterer.domain())? else {
            return Ok(0.0);
        };
        let density = norm(&self.solved.density()?) * space.scatterer.volume().sqrt();
        let relative = self.amplification * field.error / self.mean_field.max(f64::MIN_POSITIVE);
        Ok(space.rule.phi.far_field_factor().norm() * density * relative)
    }
}
