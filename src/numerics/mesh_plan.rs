//! The part of a plan that depends on neither k nor m: a mesh, and the operator for it.
//! A sweep asks for the same few again and again, so each scatterer remembers the latest.

use std::sync::{Arc, Mutex, PoisonError};

use super::error::Error;
use super::geometry::{Mesh, Method};
use super::linear::HalvedLattice;
use super::operator::OperatorPlan;
use super::physics::Waves;

/// This is more than the meshes of a sweep over methods, levels and degrees. A loop whose mesh follows
/// the wavenumber makes new ones without end.
const MOST_PLANS: usize = 128;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeshPlanKey {
    pub waves: Waves,
    pub method: Method,
    /// The bits of h.
    pub width: u64,
    pub degree: usize,
    pub is_sketch: bool,
}

/// The plans that were used last, the oldest first.
#[derive(Debug, Default)]
pub struct MeshPlans(Mutex<Vec<(MeshPlanKey, Arc<MeshPlan>)>>);

impl MeshPlans {
    /// No lock is held while a plan is made, since that work is parallel.
    pub fn get_or_make(
        &self,
        key: MeshPlanKey,
        make: &dyn Fn() -> Result<MeshPlan, Error>,
    ) -> Result<Arc<MeshPlan>, Error> {
        let plans = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = plans().iter().rfind(|(other, _)| *other == key).map(|(_, plan)| plan.clone());
        let plan = known.map_or_else(|| make().map(Arc::new), Ok)?;
        let mut plans = plans();
        plans.retain(|(other, _)| *other != key);
        if plans.len() == MOST_PLANS {
            plans.remove(0);
        }
        plans.push((key, plan.clone()));
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::{Resolution, named_tile};
    use crate::numerics::{Discretisation, Quadrature, Scatterer};

    #[test]
    fn a_long_loop_keeps_only_the_plans_that_it_used_last() {
        let square = Scatterer::new(&named_tile("Square").unwrap().into()).unwrap();
        let plan = |number: usize| {
            let discretisation = Discretisation {
                waves: Waves::Scalar,
                wavenumber: 1.0,
                method: Method::Conforming,
                resolution: Resolution::Width(0.5 + 1e-3 * number as f64),
                degree: 0,
                quadrature: Quadrature::Exact,
                tolerance: 1e-8,
            };
            Arc::downgrade(&square.mesh_plan(&discretisation).unwrap())
        };
        let plans: Vec<_> = (0..MOST_PLANS).map(plan).collect();
        assert!(plan(0).ptr_eq(&plans[0]));
        plan(MOST_PLANS);
        let dropped: Vec<_> = (0..MOST_PLANS).filter(|&i| plans[i].strong_count() == 0).collect();
        assert_eq!(dropped, [1]);
    }
}
