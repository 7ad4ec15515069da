//! Problems from keywords, which are the fields of a study.

use std::sync::Arc;

use num_complex::Complex64;

use crate::experiment::Keywords;
use crate::library::{Error, Problem, Scatterer};
use crate::numerics::statement::{Material, Setting};
use crate::numerics::{Closure, Point};

/// A function of position that is called on many points at once. In the plane their z is 0.
pub type ArrayFunction = Arc<dyn Fn(&[Point]) -> Vec<Complex64> + Send + Sync>;

/// The reader checks a function's field, and that it goes with the others, with this for its value.
const PLACEHOLDER: &str = "1";

#[doc(hidden)]
impl Problem {
    /// A problem that still needs every field.
    pub fn blank(scatterer: &Scatterer) -> Self {
        let mut problem = Self::new(scatterer, 1.0);
        problem.forget(Setting::Wavenumber);
        problem
    }

    /// This problem with more fields, and the warnings about them. They replace its own as a study's
    /// replace its defaults. Each of `texts` is a field and its value as typed.
    pub fn with_fields(
        &self,
        texts: &[(&str, &str)],
        functions: &[(&str, ArrayFunction)],
    ) -> Result<(Self, Vec<String>), Error> {
        let placeholders = functions.iter().map(|(name, _)| (*name, PLACEHOLDER));
        let fields: Vec<_> = texts.iter().copied().chain(placeholders).collect();
        let Keywords { choices, cleared, warnings } =
            Keywords::read(&fields).map_err(Error::new)?;
        let mut problem = self.clone();
        cleared.into_iter().for_each(|setting| problem.forget(setting));
        // All are recorded before any is applied, so that none makes another of them lapse.
        for choice in &choices {
            if choice.definition.setting == Setting::Geometry {
                return Err(Error::invalid("the problem has its `geometry` already"));
            }
            problem.give(choice.definition.name, choice.definition.setting);
        }
        choices.iter().for_each(|choice| choice.apply(&mut problem.statement));
        for (name, function) in functions {
            problem.set_function(name, Arc::clone(function))?;
        }
        Ok((problem, warnings))
    }

    fn set_function(&mut self, name: &str, function: ArrayFunction) -> Result<(), Error> {
        let medium_index = self.statement.medium_index;
        let closure = |convert: fn(Complex64, f64) -> Complex64| {
            Closure::of_arrays(move |points| {
                function(points).into_iter().map(|value| convert(value, medium_index)).collect()
            })
        };
        let contrast = match name {
            "m" => closure(|m, _| m),
            "index" => closure(|index, medium| (index / medium).powi(2) - 1.0),
            "relative_speed" => closure(|speed, _| speed.powi(-2) - 1.0),
            "relative_density" => {
                self.statement.density = closure(|density, _| density).into();
                return Ok(());
            }
            _ => return Err(Error::invalid(format!("`{name}` cannot be a function of position"))),
        };
        self.statement.material = Some(Material::contrast(contrast));
        Ok(())
    }
}
