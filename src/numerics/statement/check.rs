//! From a statement to a problem: all the checks that can be made before solving.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::checked::CheckedProblem;
use super::error::{Cause, Setting, StatementError, check_positive};
use super::fineness::Fineness;
use super::illumination::{Averaging, WaveKind};
use super::limits::MAX_LEVEL;
use super::material::{Material, Property};
use super::quadrature::QuadratureRule;
use super::settings::Statement;
use super::shape::{NamedScatterer, PartFilling};
use super::wavenumber::Wavenumber;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Grading, Method, Resolution, Vector};
use crate::numerics::physics::{Incident, Waves};
use crate::numerics::problem::{Discretisation, Quadrature, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

type Checked<T> = Result<T, StatementError>;

/// Blames a setting for the cause of an error.
fn blame<T>(setting: Setting, result: Result<T, impl Into<Cause>>) -> Checked<T> {
    result.map_err(|cause| setting.refuse(cause))
}

fn required<'a, T>(setting: Setting, value: &'a Option<T>, what: &'static str) -> Checked<&'a T> {
    blame(setting, value.as_ref().ok_or(Cause::Missing(what)))
}

impl Statement {
    /// Refuses a value that is wrong whatever the other settings are.
    pub fn check_values(&self) -> Checked<()> {
        blame(Setting::Wavenumber, self.wavenumber.map_or(Ok(()), Wavenumber::check))?;
        let check_speed = |speed| check_positive("wave_speed", speed);
        blame(Setting::WaveSpeed, self.wave_speed.map_or(Ok(()), check_speed))?;
        blame(Setting::MediumIndex, check_positive("medium_index", self.medium_index))?;
        if let Some(material) = &self.material {
            blame(Setting::Material, material.check(3))?;
        }
        blame(Setting::Density, self.density.check_as_density())?;
        self.illumination.check()?;
        self.quadrature.check()?;
        blame(Setting::Tolerance, check_positive("tolerance", self.tolerance))?;
        if self.tolerance >= 1.0 {
            return Err(Setting::Tolerance
                .refuse("`tolerance` is a relative residual, so it must be below 1; try 1e-8"));
        }
        if self.max_iterations == 0 {
            return Err(Setting::MaxIterations.refuse("`max_iterations` must be at least 1"));
        }
        if self.boundary_levels as usize > MAX_LEVEL {
            return Err(Setting::BoundaryLevels
                .refuse(format!("`boundary_levels` is over the limit of {MAX_LEVEL}")));
        }
        blame(Setting::Fineness, self.fineness.as_ref().map_or(Ok(()), Fineness::check))
    }

    pub fn check(&self) -> Checked<CheckedProblem> {
        // 1. Each setting is there, and makes sense alone and beside the others.
        self.check_values()?;
        let shape = required(Setting::Geometry, &self.shape, "a `geometry`, such as `Koch`")?;
        let scatterer = &shape.scatterer;
        let wavenumber = self.exterior_wavenumber(shape)?;
        let contrasts = self.contrasts(shape, wavenumber)?;
        let densities = self.checked_densities(scatterer.dimension())?;
        let fineness = self.fineness.as_ref().unwrap_or(&Fineness::USUAL);
        let (incident, averaging) = self.illumination.within(self.waves, scatterer.dimension())?;
        let waves = self.kernel();
        let rule = &self.quadrature;
        self.check_rule(fineness, waves)?;

        // 2. The mesh, and the quadrature on it.
        let resolution = blame(Setting::Fineness, fineness.resolution(wavenumber))?;
        let discretise = |method| -> Checked<_> {
            let mesh_width = scatterer.mesh_width(method, resolution).map_err(|error| {
                let has_method = scatterer.mesh_width(method, Resolution::Level(0)).is_ok();
                if has_method { Setting::Fineness } else { Setting::Method }.refuse(error)
            })?;
            let discretisation = Discretisation {
                waves,
                wavenumber,
                method,
                resolution,
                grading: self.grading(method, &contrasts, &densities)?,
                degree: self.degree,
                quadrature: rule.at(scatterer, mesh_width)?,
                tolerance: self.tolerance,
            };
            Ok((discretisation, mesh_width))
        };
        let first = discretise(self.method.unwrap_or_else(|| scatterer.usual_method(waves)))?;
        let may_immerse =
            self.method.is_none() && self.boundary_levels == 0 && scatterer.may_lack_fast_product();
        let must_immerse = may_immerse && scatterer.is_dense_too_large(&first.0);
        let (discretisation, mesh_width) =
            if must_immerse { discretise(scatterer.immersed_method(waves))? } else { first };

        // 3. The problem, which the solver must accept in each polarisation.
        let values = |all: &[Property]| all.iter().map(|part| part.value.clone()).collect();
        let forward = incident.plane_wave().map(|wave| wave.direction);
        let mut checked = CheckedProblem {
            shape: shape.clone(),
            problem: WaveProblem {
                discretisation,
                contrasts: values(&contrasts),
                densities: if waves.has_density() { values(&densities) } else { Vec::new() },
                incident,
                preconditioner: self.preconditioner,
                max_iterations: self.max_iterations,
                may_immerse,
            },
            mesh_width,
            accuracy: fineness.accuracy(),
            averaging,
            sideways: forward.map(|along| self.illumination.sideways(along, scatterer.dimension())),
            waves: self.waves,
            length_unit: self.length_unit,
            wave_speed: self.wave_speed,
            medium_index: self.medium_index,
            functional: None,
            quadrature: rule.clone(),
            contrast: joined_text(&contrasts),
            density: joined_text(&densities),
        };
        let mut problems = match checked.problem.incident.plane_wave() {
            Some(wave) if averaging != Averaging::None => checked.problems_along(wave.direction),
            _ => vec![checked.problem.clone()],
        };
        for problem in &problems {
            scatterer
                .check(problem)
                .map_err(|error| setting_at_fault(scatterer, problem, error))?;
        }
        checked.problem = problems.swap_remove(0);
        checked.functional = rule.functional(scatterer, &checked.problem.discretisation)?;
        Ok(checked)
    }

    fn exterior_wavenumber(&self, shape: &NamedScatterer) -> Checked<f64> {
        let alternatives = "one of `k`, `wavelength`, `size_parameter` and `frequency`";
        let given = *required(Setting::Wavenumber, &self.wavenumber, alternatives)?;
        if self.wave_speed.is_some() && !matches!(given, Wavenumber::Frequency(_)) {
            return Err(Setting::WaveSpeed.refuse(format!(
                "`wave_speed` is the speed outside the scatterer, and goes with `frequency`, not \
                 `{}`; for the speed inside, give `relative_speed`",
                given.name()
            )));
        }
        let shared = PartFilling {
            material: self.material.clone(),
            density: Some(self.density.clone()),
            ..Default::default()
        };
        let radius = || shape.bulk(&shared, self.medium_index).equivalent_radius;
        blame(Setting::Wavenumber, given.resolve(radius, self.medium_index, self.wave_speed))
    }

    /// Each part's m.
    fn contrasts(&self, shape: &NamedScatterer, wavenumber: f64) -> Checked<Vec<Property>> {
        let wavelength = match self.wavenumber {
            Some(Wavenumber::Wavelength(given)) => given,
            _ => TAU * self.medium_index / wavenumber,
        };
        let resolve = |setting, material: &Material| {
            let m = material.contrast_at(wavelength, self.length_unit, self.medium_index);
            let m = blame(setting, m)?;
            blame(setting, m.check_dimension(shape.scatterer.dimension())).map(|()| m)
        };
        let alternatives = "one of `m`, `index` and `relative_speed`";
        let shared = required(Setting::Material, &self.material, alternatives)
            .and_then(|material| resolve(Setting::Material, material));
        let of_part = |material: &Option<_>| match material {
            Some(material) => resolve(Setting::Geometry, material),
            None => shared.clone(),
        };
        shape.fillings.iter().map(|filling| of_part(&filling.material)).collect()
    }

    fn checked_densities(&self, dimension: usize) -> Checked<Vec<Property>> {
        let check = |density: &Property| {
            if self.waves == WaveKind::Electromagnetic && !density.is_one() {
                return Err("`relative_density` is for sound, and means nothing for light; \
                            remove it, or remove `waves: Electromagnetic`"
                    .to_owned());
            }
            density.check_as_density().and_then(|()| density.check_dimension(dimension))
        };
        blame(Setting::Density, check(&self.density))?;
        blame(Setting::Geometry, self.densities().try_for_each(check))?;
        Ok(self.densities().cloned().collect())
    }

    /// The simplest kind of wave that describes the problem.
    fn kernel(&self) -> Waves {
        match self.waves {
            WaveKind::Acoustic if !self.densities().all(Property::is_one) => Waves::Sound,
            WaveKind::Acoustic => Waves::Scalar,
            WaveKind::Electromagnetic if self.illumination.is_along_axis() => Waves::Scalar,
            WaveKind::Electromagnetic => Waves::Light,
        }
    }

    fn grading(
        &self,
        method: Method,
        contrasts: &[Property],
        densities: &[Property],
    ) -> Checked<Grading> {
        let levels = self.boundary_levels;
        let cause = match self.fineness.as_ref().unwrap_or(&Fineness::USUAL) {
            _ if levels == 0 => return Ok(Grading::default()),
            Fineness::Accuracy(_) => {
                "`boundary_levels` grades a given mesh; give a `level` or `h` with it".to_owned()
            }
            _ if !method.is_conforming() => format!(
                "`boundary_levels` is for conforming meshes, of tiles or voxels, but this one is `{}`",
                method.name()
            ),
            _ => {
                let differ =
                    |parts: &[Property]| parts.iter().any(|part| part.value != parts[0].value);
                return Ok(Grading {
                    levels,
                    has_interfaces: differ(contrasts) || differ(densities),
                });
            }
        };
        Err(Setting::BoundaryLevels.refuse(cause))
    }

    fn check_rule(&self, fineness: &Fineness, waves: Waves) -> Checked<()> {
        let name = fineness.name();
        let by_accuracy = fineness.accuracy().is_some();
        match self.quadrature {
            _ if by_accuracy && self.degree > 0 => Err(Setting::Degree.refuse(format!(
                "`{name}` chooses the degree; remove `degree`, or give a `level`"
            ))),
            QuadratureRule::Exact => Ok(()),
            QuadratureRule::Barycentre(_) if by_accuracy => {
                Err(Setting::Quadrature.refuse(format!(
                    "`{name}` needs `Exact` quadrature; remove `quadrature`, or give a `level`"
                )))
            }
            QuadratureRule::Barycentre(_) if waves.is_strongly_singular() => {
                Err(Setting::Quadrature
                    .refuse("`Barycentre` quadrature is for scalar waves only; use `Exact`"))
            }
            QuadratureRule::Barycentre(_) if self.degree > 0 => {
                Err(Setting::Degree.refuse(format!(
                    "`Barycentre` quadrature is for degree 0 only, but the degree is {}; \
                     add `quadrature: Exact`",
                    self.degree
                )))
            }
            QuadratureRule::Barycentre(_) => Ok(()),
        }
    }
}

/// Blames the solver's refusal on the first setting without which it would accept the problem.
fn setting_at_fault(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    error: Error,
) -> StatementError {
    type Simplify<'a> = &'a dyn Fn(&mut WaveProblem);
    let simplifications: [(Setting, Simplify); 5] = [
        (Setting::Illumination, &|problem| {
            if problem.incident.plane_wave().is_none() {
                problem.incident = Incident::along(Vector::x().into());
            }
        }),
        (Setting::Quadrature, &|problem| problem.discretisation.quadrature = Quadrature::Exact),
        (Setting::Wavenumber, &|problem| {
            problem.discretisation.wavenumber = 1.0 / scatterer.diameter();
        }),
        (Setting::Degree, &|problem| problem.discretisation.degree = 0),
        (Setting::Method, &|problem| {
            problem.discretisation.method = scatterer.usual_method(problem.discretisation.waves)
        }),
    ];
    let mut plainer = problem.clone();
    let found = simplifications.into_iter().find(|(_, simplify)| {
        simplify(&mut plainer);
        scatterer.check(&plainer).is_ok()
    });
    found.map_or(Setting::Fineness, |(setting, _)| setting).refuse(error)
}

fn joined_text(properties: &[Property]) -> Arc<str> {
    match properties {
        [first, rest @ ..] if rest.iter().all(|other| other.text == first.text) => {
            first.text.clone()
        }
        _ => properties.iter().map(|part| &*part.text).collect::<Vec<_>>().join("; ").into(),
    }
}
