//! The part of a plan that depends on neither k nor m: a mesh, and the operator for it.
//! A sweep asks for the same few again and again, so each scatterer remembers its own.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::error::Error;
use super::geometry::{Mesh, Method};
use super::linear::HalvedLattice;
use super::operator::OperatorPlan;
use super::physics::Waves;

#[derive(Debug)]
pub struct MeshPlan {
    /// Without its coverage.
    pub mesh: Mesh,
    pub operator_plan: OperatorPlan,
    /// If the mesh can be skeletonised.
    pub lattice: Option<Arc<HalvedLattice>>,
    /// Of all the elements.
    pub volume: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MeshPlanKey {
    pub waves: Waves,
    pub method: Method,
    /// The bits of h.
    pub width: u64,
    pub degree: usize,
    pub is_sketch: bool,
}

#[derive(Debug, Default)]
pub struct MeshPlans(Mutex<HashMap<MeshPlanKey, Arc<MeshPlan>>>);

impl MeshPlans {
    /// No lock is held while a plan is made, since that work is parallel.
    pub fn get_or_make(
        &self,
        key: MeshPlanKey,
        make: impl FnOnce() -> Result<MeshPlan, Error>,
    ) -> Result<Arc<MeshPlan>, Error> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = known().get(&key) {
            return Ok(plan.clone());
        }
        let plan = Arc::new(make()?);
        Ok(known().entry(key).or_insert(plan).clone())
    }
}
