use num_complex::Complex64;

use super::{Error, Scatterer, Solution};
use crate::experiment::TypedField;
use crate::numerics::formula::Formula;
use crate::numerics::statement::{
    Averaging, CheckedProblem, Fineness, Illumination, IncidentDirection, Material, Setting,
    StatedPolarisation, Statement, WaveKind, Wavenumber,
};
use crate::numerics::{Accuracy, Closure};

/// Δu + k²(1 + m)u = 0 around a scatterer, and how finely to solve it. A
/// [`relative_density`](Self::relative_density) or [`light`](Self::light) changes the equation.
///
/// It needs a contrast, and one of [`level`](Self::level), [`mesh_width`](Self::mesh_width),
/// [`accuracy`](Self::accuracy) and [`relative_accuracy`](Self::relative_accuracy). All else has the
/// defaults of an experiment file; the incident field is a plane wave along the last axis. A later
/// setting replaces an earlier one, and all are checked by [`solve`](Self::solve).
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(super) scatterer: Scatterer,
    pub(super) statement: Statement,
    /// The field that gave each setting, and why its text could not be read, if it could not.
    given: Vec<GivenField>,
    /// The first name passed to [`Problem::set`] that is no field.
    unknown: Option<Error>,
}

#[derive(Clone, Debug)]
struct GivenField {
    name: &'static str,
    setting: Setting,
    fault: Option<Error>,
}

/// Where the electric field of a plane wave of light points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ElectricField {
    /// For a plane shape: along z. This is the scalar problem for E_z.
    AlongAxis,
    /// For a plane shape: in its plane. The field that is reported is H_z.
    InPlane,
    /// In space: along this vector, which is across the direction and has any length but zero.
    Linear([f64; 3]),
    /// In space: a complex vector across the direction, such as (1, i, 0) for circular light.
    Elliptical([Complex64; 3]),
}

impl Problem {
    /// A problem with the exterior wavenumber k.
    pub fn new(scatterer: &Scatterer, wavenumber: f64) -> Self {
        let statement = Statement { shape: Some(scatterer.shape.clone()), ..Statement::default() };
        let mut problem =
            Self { scatterer: scatterer.clone(), statement, given: Vec::new(), unknown: None };
        problem.give("k", Setting::Wavenumber).wavenumber = Some(Wavenumber::Given(wavenumber));
        problem
    }

    /// A constant m, real or complex. Time goes as e^{−iωt}, so Im m ≥ 0 absorbs.
    pub fn contrast(mut self, m: impl Into<Complex64>) -> Self {
        self.give("m", Setting::Material).material = Some(Material::contrast(m.into()));
        self
    }

    /// An m that depends on position. The function is given 2 or 3 coordinates, from many threads.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
    ///     .contrast_function(|x| (-20.0 * (x[0] * x[0] + x[1] * x[1])).exp())
    ///     .level(2);
    /// assert_eq!(lens.solve()?.unknowns(), 16);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn contrast_function<M: Into<Complex64>>(
        mut self,
        m: impl Fn(&[f64]) -> M + Send + Sync + 'static,
    ) -> Self {
        let dimension = self.scatterer.dimension();
        let closure = Closure::new(move |point| m(&point[..dimension]).into());
        self.give("m", Setting::Material).material = Some(Material::contrast(closure));
        self
    }

    /// For sound, the density inside over that outside: the ϱ of div(ϱ⁻¹∇u) + k²(1 + m)ϱ⁻¹u = 0.
    pub fn relative_density(mut self, density: f64) -> Self {
        self.give("relative_density", Setting::Density).density = Complex64::from(density).into();
        self
    }

    /// Solves Maxwell's equations, for a plane wave with this polarisation.
    pub fn light(mut self, field: ElectricField) -> Self {
        self.give("waves", Setting::Waves).waves = WaveKind::Electromagnetic;
        if let Illumination::PlaneWave { polarisation, .. } = &mut self.statement.illumination {
            *polarisation = match field {
                ElectricField::AlongAxis => StatedPolarisation::AlongAxis,
                ElectricField::InPlane => StatedPolarisation::InPlane,
                ElectricField::Linear(along) => {
                    StatedPolarisation::Vector(along.map(Complex64::from).into())
                }
                ElectricField::Elliptical(along) => StatedPolarisation::Vector(along.into()),
            };
        }
        self
    }

    /// The incident field e^{ik ϑ·x}. The direction ϑ may have any length but zero. Light keeps its
    /// polarisation.
    pub fn plane_wave(mut self, direction: &[f64]) -> Self {
        let polarisation = match &self.statement.illumination {
            Illumination::PlaneWave { polarisation, .. } => polarisation.clone(),
            _ => StatedPolarisation::Unpolarised,
        };
        let direction = IncidentDirection::Vector(direction.into());
        self.give("incident", Setting::Illumination).illumination =
            Illumination::PlaneWave { direction, polarisation };
        self
    }

    /// The incident field Φ(x, `at`), from a point outside the scatterer.
    pub fn point_source(mut self, at: &[f64]) -> Self {
        self.give("incident", Setting::Illumination).illumination =
            Illumination::PointSource { at: at.into() };
        self
    }

    /// The mesh whose width is the diameter times the maps' largest ratio to the power `level`.
    pub fn level(self, level: u32) -> Self {
        self.with_fineness(Fineness::Level(level))
    }

    /// The coarsest mesh whose elements have diameters of at most `h`.
    pub fn mesh_width(self, h: f64) -> Self {
        self.with_fineness(Fineness::Width(Formula::from(Complex64::from(h))))
    }

    /// The degree of the polynomials on each element; 0 by default.
    pub fn degree(mut self, degree: usize) -> Self {
        self.give("degree", Setting::Degree).degree = degree;
        self
    }

    /// Chooses mesh and degree so that the far field's absolute error is at most `error`.
    pub fn accuracy(self, error: f64) -> Self {
        self.with_fineness(Fineness::Accuracy(Accuracy::Absolute(error)))
    }

    /// Likewise, for an error of at most this fraction of the far field's largest modulus. Unlike
    /// [`accuracy`](Self::accuracy), it means the same in any unit of length.
    pub fn relative_accuracy(self, fraction: f64) -> Self {
        self.with_fineness(Fineness::Accuracy(Accuracy::Relative(fraction)))
    }

    /// Any other field of a study that describes a solve, with one value as in an experiment file.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
    ///     .set("m", "exp(-20 * (x^2 + y^2))")
    ///     .set("tolerance", "1e-12")
    ///     .level(2);
    /// assert_eq!(lens.solve()?.unknowns(), 16);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn set(mut self, field: &str, value: &str) -> Self {
        let TypedField { definition, choice } = match TypedField::read(field, value) {
            Ok(typed) => typed,
            Err(refusal) => {
                self.unknown.get_or_insert(Error::new(refusal));
                return self;
            }
        };
        let name = definition.name;
        let setting = definition.setting;
        match choice {
            Some(Ok(choice)) => choice.apply(self.give(name, setting)),
            Some(Err(refusal)) => {
                self.record(GivenField { name, setting, fault: Some(Error::new(refusal)) })
            }
            None if self.given.iter().any(|given| given.name == name) => self.forget(setting),
            None => {}
        }
        self
    }

    /// Solves it on the current `rayon` thread pool, without the cache.
    ///
    /// # Errors
    ///
    /// If a setting is missing or invalid, the solve needs more memory than is available, GMRES
    /// stalls, or the accuracy cannot be reached.
    pub fn solve(&self) -> Result<Solution, Error> {
        let checked = self.checked()?;
        match checked.accuracy {
            None => Solution::new(&self.scatterer, checked.problem),
            Some(accuracy) => Solution::to_accuracy(&self.scatterer, &checked.problem, accuracy),
        }
    }

    fn checked_as(&self, statement: &Statement) -> Result<CheckedProblem, Error> {
        let mut faults =
            self.unknown.iter().chain(self.given.iter().flat_map(|given| &given.fault));
        if let Some(fault) = faults.next() {
            return Err(fault.clone());
        }
        statement.check().map_err(Error::new)
    }

    /// With any plane wave for its incident field. Light on a plane shape keeps its polarisation.
    pub(super) fn checked_for_all_waves(&self) -> Result<CheckedProblem, Error> {
        let is_plane = self.scatterer.dimension() == 2;
        let polarisation = match &self.statement.illumination {
            Illumination::PlaneWave { polarisation, .. } if is_plane => polarisation.clone(),
            _ => StatedPolarisation::Unpolarised,
        };
        let direction = IncidentDirection::LastAxis;
        let illumination = Illumination::PlaneWave { direction, polarisation };
        let checked = self.checked_as(&Statement { illumination, ..self.statement.clone() })?;
        if is_plane && checked.averaging == Averaging::Unpolarised {
            return Err(Error::invalid(
                "light on a plane shape has a T-matrix for each polarisation; give `incident` as \
                 `PlaneWave(polarisation: AlongAxis)` or `PlaneWave(polarisation: InPlane)`",
            ));
        }
        Ok(checked)
    }

    /// What it states, which may be an average over several solves.
    pub(super) fn stated(&self) -> Result<CheckedProblem, Error> {
        self.checked_as(&self.statement)
    }

    /// The one solve that it states.
    pub(crate) fn checked(&self) -> Result<CheckedProblem, Error> {
        let checked = self.stated()?;
        let cause = match checked.averaging {
            Averaging::None => return Ok(checked),
            Averaging::Orientations(1) if !checked.electromagnetic() => return Ok(checked),
            Averaging::Unpolarised => "a problem is one solve, so light needs a polarisation",
            Averaging::Orientations(_) | Averaging::RandomOrientation => {
                "a problem is one solve; for an average over orientations, `run` an experiment"
            }
        };
        Err(Error::invalid(cause))
    }

    fn with_fineness(mut self, fineness: Fineness) -> Self {
        let name = fineness.name();
        self.give(name, Setting::Fineness).fineness = Some(fineness);
        self
    }

    /// The statement, ready for the field `name` to give a setting.
    pub(super) fn give(&mut self, name: &'static str, setting: Setting) -> &mut Statement {
        self.record(GivenField { name, setting, fault: None });
        &mut self.statement
    }

    /// A field replaces what earlier ones say, as a study replaces its defaults.
    fn record(&mut self, field: GivenField) {
        self.forget(field.setting);
        Setting::superseded_by(field.name).iter().for_each(|lapsed| self.forget(*lapsed));
        self.given.push(field);
    }

    pub(super) fn forget(&mut self, setting: Setting) {
        self.statement.reset(setting);
        self.given.retain(|given| given.setting != setting);
    }
}
