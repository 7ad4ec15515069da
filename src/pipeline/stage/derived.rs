//! What is computed from a solution and cached: a measure's input, or a picture's samples.

use std::sync::Arc;

use serde_json::json;

use super::address::Address;
use super::bucket;
use super::solve::Solve;
use super::values::{Runs, StoredValues};
use crate::cache::Key;
use crate::experiment::figure::Samples;
use crate::measure::{Distance, Observable, ProbeList, SolveAccess};
use crate::numerics::array::single;
use crate::numerics::{Error, FurtherSolves};

/// The cost of a picture, as a fraction of that of its solve.
const PICTURE_COST: f64 = 0.2;

#[derive(Clone)]
pub enum Derived {
    Observable(Arc<dyn Observable>),
    Samples(Arc<Samples>),
}

impl Derived {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Observable(observable) => observable.stored_as(),
            Self::Samples(_) => "picture",
        }
    }

    /// `solution` is the key of the solve's solution.
    pub fn address(&self, solve: &Solve, solution: Key) -> Address {
        let (bucket, mut parameters) = match self {
            Self::Observable(observable) => {
                let mut parameters = match observable.is_of_matrix() {
                    true => solve.matrix_parameters(),
                    false => json!({ "solution": solution }),
                };
                for (name, value) in observable.parameters().as_object().into_iter().flatten() {
                    debug_assert!(parameters.get(name).is_none(), "the key has two `{name}`");
                    parameters[name] = value.clone();
                }
                (bucket::VALUES, parameters)
            }
            Self::Samples(samples) => {
                (bucket::SAMPLES, json!({ "solution": solution, "samples": samples }))
            }
        };
        parameters["quantity"] = json!(self.name());
        Address { bucket, parameters }
    }

    pub fn probes(&self) -> Option<&ProbeList> {
        if let Self::Observable(observable) = self { observable.probes() } else { None }
    }

    pub fn needs_system(&self) -> bool {
        matches!(self, Self::Observable(observable) if observable.needs_system())
    }

    pub fn further_solves(&self, solve: &Solve) -> Option<FurtherSolves> {
        let Self::Observable(observable) = self else { return None };
        observable.further_solves(&solve.shape.scatterer, &solve.problem)
    }

    /// As a fraction of the cost of its solve.
    pub fn cost(&self) -> f64 {
        match self {
            Self::Observable(observable) => observable.cost(),
            Self::Samples(_) => PICTURE_COST,
        }
    }

    pub fn compute(&self, solve: &dyn SolveAccess) -> Result<StoredValues, Error> {
        Ok(match self {
            Self::Observable(observable) => {
                StoredValues::Numbers(observable.compute(solve)?.into())
            }
            Self::Samples(samples) => {
                let values = match &**samples {
                    Samples::Solution(window) => solve.wave().solution_raster(window),
                    Samples::Field { window, total } => solve.wave().field_raster(window, *total),
                };
                StoredValues::Samples(Runs::of(values?.into_iter().map(single)))
            }
        })
    }
}

/// Given the keys of the two solutions.
pub fn distance_address(distance: Distance, solution: Key, reference: Key) -> Address {
    let name = distance.stored_as();
    let parameters = json!({ "quantity": name, "solution": solution, "reference": reference });
    Address { bucket: bucket::VALUES, parameters }
}
