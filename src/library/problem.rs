//! A problem as a program states it. Its typed setters are in `setters`.

use super::field_value::{FieldValue, trees};
use super::scatterer::Scatterer;
use super::solution::Solution;
use super::wave::solve_waves;
use crate::error::Error;
use crate::experiment::{ProblemFields, study_definitions, study_fields};
use crate::numerics::statement::{CheckedProblem, Setting, Statement, Wavenumber};
use crate::syntax::same_name;

/// Δu + k²(1 + m)u = 0 around a scatterer, and how finely to solve it. A
/// [`relative_density`](Self::relative_density) or [`light`](Self::light) changes the equation.
///
/// It needs a wavenumber and a material. All else has the defaults of an experiment file: the incident
/// field is a plane wave along the last axis, and the [`relative_accuracy`](Self::relative_accuracy)
/// is 1e-2 unless a [`level`](Self::level), a [`mesh_width`](Self::mesh_width) or an
/// [`accuracy`](Self::accuracy) is given. A later setting replaces an earlier one, and all are checked
/// by [`solve`](Self::solve).
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(super) statement: Statement,
    given: Vec<GivenField>,
    /// The refusal of the first name that is no field's.
    unknown: Option<Error>,
}

/// The field that gave a setting, and why its value could not be read, if it could not.
#[derive(Clone, Debug)]
struct GivenField {
    name: &'static str,
    setting: Setting,
    fault: Option<Error>,
}

impl Problem {
    /// A problem with the exterior wavenumber k.
    pub fn new(scatterer: &Scatterer, wavenumber: f64) -> Self {
        Self::on(scatterer).with_wavenumber(Wavenumber::Given(wavenumber))
    }

    /// A problem that has yet to be given its wavenumber, as by a [`wavelength`](Self::wavelength).
    pub fn on(scatterer: &Scatterer) -> Self {
        let statement = Statement { shape: Some(scatterer.shape.clone()), ..Statement::default() };
        Self { statement, given: Vec::new(), unknown: None }
    }

    /// The name of each field of a study that describes a solve, and a line of help.
    pub fn fields() -> impl Iterator<Item = (&'static str, &'static str)> {
        study_fields()
    }

    /// Any of those fields but the geometry, with one value as in an experiment file.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
    ///     .set("m", "exp(-20 * (x^2 + y^2))")
    ///     .level(2);
    /// assert_eq!(lens.solve()?.unknowns(), 16);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn set(self, field: &str, value: &str) -> Self {
        self.set_value(field, FieldValue::parse(value))
    }

    /// The same, with a value that was built and not written.
    pub fn set_value(mut self, field: &str, value: FieldValue) -> Self {
        let Err(fault) = self.set_fields(&[(field, value)]) else { return self };
        if let Some(known) = study_definitions().find(|known| same_name(field, known.name)) {
            self.record(GivenField {
                name: known.name,
                setting: known.setting,
                fault: Some(fault),
            });
        } else {
            self.unknown.get_or_insert(fault);
        }
        self
    }

    /// Several fields at once, which replace earlier ones as a study's replace its defaults. It gives
    /// warnings about values that are allowed, but were probably not meant.
    ///
    /// # Errors
    ///
    /// If a field is unknown, its value is invalid, or two are alternatives. The problem is then as
    /// it was.
    pub fn set_fields(&mut self, fields: &[(&str, FieldValue)]) -> Result<Vec<String>, Error> {
        let ProblemFields { choices, cleared, warnings } = ProblemFields::read(&trees(fields))?;
        for given in self.given.extract_if(.., |given| cleared.contains(&given.name)) {
            self.statement.reset(given.setting);
        }
        // All are recorded before any is applied, so that none makes another of them lapse.
        for choice in &choices {
            self.give(choice.definition.name, choice.definition.setting);
        }
        choices.iter().for_each(|choice| choice.apply(&mut self.statement));
        Ok(warnings)
    }

    /// Solves it on the current `rayon` thread pool, without the cache.
    ///
    /// # Errors
    ///
    /// If a setting is missing or invalid, the solve needs more memory than is available, GMRES
    /// stalls, or the accuracy cannot be reached. The last comes with the
    /// [`best_solution`](Error::best_solution).
    pub fn solve(&self) -> Result<Solution, Error> {
        let checked = self.checked()?;
        let waves = solve_waves(&checked, &checked.problems())?;
        Solution::new(checked, waves)
    }

    pub(crate) fn checked(&self) -> Result<CheckedProblem, Error> {
        match self.unknown.iter().chain(self.given.iter().flat_map(|given| &given.fault)).next() {
            Some(fault) => Err(fault.clone()),
            None => Ok(self.statement.check()?),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.statement.shape.as_ref().map_or(3, |shape| shape.scatterer.dimension())
    }

    pub(super) fn with_wavenumber(mut self, wavenumber: Wavenumber) -> Self {
        self.give(wavenumber.name(), Setting::Wavenumber).wavenumber = Some(wavenumber);
        self
    }

    /// The statement, ready for the field `name` to give a setting.
    pub(super) fn give(&mut self, name: &'static str, setting: Setting) -> &mut Statement {
        self.record(GivenField { name, setting, fault: None });
        &mut self.statement
    }

    /// What earlier fields gave its setting lapses, and so do the settings that it supersedes.
    fn record(&mut self, field: GivenField) {
        for &lapsed in Setting::superseded_by(field.name).iter().chain([&field.setting]) {
            self.statement.reset(lapsed);
            self.given.retain(|given| given.setting != lapsed);
        }
        self.given.push(field);
    }
}
