//! The values that are computed from solutions and cached. Measures are made of these.

use std::sync::Arc;

use num_complex::Complex64;
use serde::Serialize;
use serde_json::{Value, json};

use super::distance::Distance;
use super::probes::ProbeList;
use crate::numerics::{
    CheckedScatterer, Error, FurtherSolves, GalerkinSystem, SolvedProblem, WaveProblem,
};

/// The cost of a typical observable, as a fraction of that of its solve.
const TYPICAL_COST: f64 = 0.2;

pub type Numbers = Arc<[Complex64]>;

/// The values of a measure's inputs, in the order in which it named them.
pub type Inputs<'a> = std::slice::Iter<'a, Numbers>;

pub fn reals(values: impl IntoIterator<Item = f64>) -> Numbers {
    values.into_iter().map(Complex64::from).collect()
}

/// One cached value that a measure needs.
pub enum MeasureInput {
    Of(Wave, Arc<dyn Observable>),
    /// Of the case's solution and its reference together.
    Between(Distance),
}

impl MeasureInput {
    pub fn of(wave: Wave, observable: impl Observable + 'static) -> Self {
        Self::Of(wave, Arc::new(observable))
    }

    /// See [`Observable::uncertainty`].
    pub fn uncertainty(&self, values: &Numbers) -> Option<Uncertainty> {
        let Self::Of(_, observable) = self else { return None };
        observable.uncertainty(values)
    }
}

/// One of the solves of a case.
pub enum Wave {
    /// The case's own. An average has several, counted from 0.
    Own(usize),
    Reference,
    /// Another problem, to be solved as finely as the case's own.
    Other(Box<WaveProblem>),
}

/// Every serialised field of an observable enters its cache key, so none can be forgotten.
pub trait Keyed {
    fn parameters(&self) -> Value;
}

impl<T: Serialize> Keyed for T {
    fn parameters(&self) -> Value {
        json!(self)
    }
}

/// What an average over all orientations knows of the errors of its far fields.
#[derive(Clone, Copy)]
pub struct Uncertainty {
    /// From cutting off the harmonics.
    pub truncation: f64,
    /// What the mesh indicates, over all the waves.
    pub by_mesh: f64,
    /// The far field's largest modulus.
    pub largest: f64,
}

impl Uncertainty {
    /// The larger of each error.
    pub fn max(self, other: Self) -> Self {
        Self {
            truncation: self.truncation.max(other.truncation),
            by_mesh: self.by_mesh.max(other.by_mesh),
            largest: self.largest.max(other.largest),
        }
    }
}

/// Numbers that are computed from one solve.
pub trait Observable: Keyed + Send + Sync {
    /// Its name in the cache. No two kinds may share one.
    fn stored_as(&self) -> &'static str;

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error>;

    /// Whether it depends only on the matrix of the problem, whatever the incident field.
    fn is_of_matrix(&self) -> bool {
        false
    }

    /// Whether it may call [`SolveAccess::system`]. The others run after the system has been freed.
    fn needs_system(&self) -> bool {
        self.is_of_matrix()
    }

    /// Whether it has a limit as the mesh is refined, to which `accuracy` may extrapolate.
    fn has_limit(&self) -> bool {
        true
    }

    /// The extrapolation to that limit, from the weights and values of several meshes.
    fn weighted_sum(&self, terms: &[(f64, Numbers)]) -> Option<Numbers> {
        let sum = |index: usize| -> Option<Complex64> {
            terms.iter().map(|(weight, values)| Some(weight * values.get(index)?)).sum()
        };
        (0..terms.first()?.1.len()).map(sum).collect()
    }

    /// What its values tell of their errors, if it solves for further waves.
    fn uncertainty(&self, _: &Numbers) -> Option<Uncertainty> {
        None
    }

    /// The further incident waves that it solves for, if any.
    fn further_solves(&self, _: &CheckedScatterer, _: &WaveProblem) -> Option<FurtherSolves> {
        None
    }

    /// As a fraction of the cost of its solve.
    fn cost(&self) -> f64 {
        TYPICAL_COST
    }

    /// The points or directions at which it has values. They count towards the memory limit.
    fn probes(&self) -> Option<&ProbeList> {
        None
    }
}

/// A search for an accuracy ends with one mesh or two, each with its weight and the finest first.
impl dyn Observable {
    /// Those of the meshes on which it has to be computed.
    pub fn meshes_needed<'a, T>(&self, meshes: &'a [T]) -> &'a [T] {
        if self.has_limit() { meshes } else { &meshes[..1] }
    }

    /// Its values, from the weight of each of those meshes and its values there.
    pub fn extrapolate(&self, terms: &[(f64, Numbers)]) -> Option<Numbers> {
        match terms {
            [(_, only)] => Some(Numbers::clone(only)),
            _ => self.weighted_sum(terms),
        }
    }
}

/// What an observable may ask of its solve.
pub trait SolveAccess {
    fn wave(&self) -> SolvedProblem<'_>;

    /// It is assembled if need be.
    fn system(&self) -> Result<&GalerkinSystem, Error>;
}
