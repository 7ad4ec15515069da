//! `Eigenvalues` and `Resonances`: lists of complex numbers that belong to the operator.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, Observable, SolveAccess};
use crate::measure::quantity::{ErrorScale, Quantity};
use crate::measure::scene::Scene;
use crate::numerics::array::sort_by;
use crate::numerics::spectrum::{self, MOST_RESONANCES, SpectralValue};
use crate::numerics::{CheckedScatterer, Error, FurtherSolves, WaveProblem};
use crate::syntax::{Positive, Whole};

const MOST_EIGENVALUES: usize = 100;

static EIGENVALUE: [Quantity; 1] = [listed("eigenvalue", "$λ$")];
static RESONANCE: [Quantity; 1] = [listed("resonance", "$k$")];

const fn listed(name: &'static str, symbol: &'static str) -> Quantity {
    Quantity { error_scale: ErrorScale::Itself, ..Quantity::complex(name, name, symbol) }
}

#[derive(Clone, Deserialize)]
pub struct Eigenvalues {
    count: Whole<1, MOST_EIGENVALUES>,
}

#[derive(Clone, Deserialize)]
pub struct Resonances {
    within: Positive,
}

/// Either measure.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum Spectrum {
    Eigenvalues { count: usize },
    Resonances { within: f64 },
}

impl From<Eigenvalues> for Spectrum {
    fn from(written: Eigenvalues) -> Self {
        Self::Eigenvalues { count: written.count.0 }
    }
}

impl From<Resonances> for Spectrum {
    fn from(written: Resonances) -> Self {
        Self::Resonances { within: written.within.0 }
    }
}

impl Spectrum {
    /// One list, from those of each matrix. In the cache each value is followed by its error.
    fn merged(self, inputs: Inputs) -> Vec<SpectralValue> {
        let read = |&[value, error]: &[Complex64; 2]| SpectralValue { value, error: error.re };
        let mut all = Vec::from_iter(inputs.flat_map(|list| list.as_chunks().0).map(read));
        match self {
            Self::Eigenvalues { .. } => {
                sort_by(&mut all, |a, b| b.value.norm().total_cmp(&a.value.norm()))
            }
            Self::Resonances { .. } => all = spectrum::distinct_poles(all),
        }
        all.truncate(self.rows());
        all
    }
}

impl MeasureKind for Spectrum {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        let k = scene.phi().wavenumber;
        match *self {
            Self::Resonances { within } if within >= k => Err(format!(
                "solves from k − `within` to k + `within`, so `within` must be below k = {k}"
            )),
            _ => Ok(()),
        }
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        if matches!(self, Self::Eigenvalues { .. }) { &EIGENVALUE } else { &RESONANCE }
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        scene.matrices().map(|wave| MeasureInput::of(wave, *self)).collect()
    }

    fn combine(&self, _: &Scene, inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(vec![self.merged(inputs).iter().map(|it| it.value).collect()])
    }

    fn errors(&self, _: &Scene, _: &[Numbers], sources: ErrorSources) -> Option<ValueErrors> {
        Some(vec![self.merged(sources.inputs.iter()).iter().map(|it| it.error).collect()])
    }

    fn is_list(&self) -> bool {
        true
    }

    fn rows(&self) -> usize {
        match *self {
            Self::Eigenvalues { count } => count,
            Self::Resonances { .. } => 2 * MOST_RESONANCES,
        }
    }
}

impl Observable for Spectrum {
    fn stored_as(&self) -> &'static str {
        if matches!(self, Self::Eigenvalues { .. }) { "eigenvalues" } else { "resonances" }
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        let (system, problem) = (solve.system()?, solve.wave().problem);
        let list = match *self {
            Self::Eigenvalues { count } => spectrum::eigenvalues(system, problem, count),
            Self::Resonances { within } => spectrum::resonances(system, problem, within),
        };
        Ok(list?.iter().flat_map(|it| [it.value, it.error.into()]).collect())
    }

    fn is_of_matrix(&self) -> bool {
        true
    }

    /// Two meshes may list their values in different orders.
    fn has_limit(&self) -> bool {
        false
    }

    fn further_solves(
        &self,
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
    ) -> Option<FurtherSolves> {
        match *self {
            Self::Eigenvalues { count } => {
                spectrum::eigenvalues_forecast(scatterer, problem, count).ok()
            }
            Self::Resonances { .. } => spectrum::resonances_forecast(scatterer, problem).ok(),
        }
    }
}
