//! The part of a plan that depends on neither k nor m: a mesh, and the operator for it.
//! A sweep asks for the same few again and again, so each scatterer remembers the latest.

use std::sync::{Arc, Mutex};

use super::CheckedScatterer;
use crate::numerics::array::lock;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Grading, Mesh, Method};
use crate::numerics::integration::Monomials;
use crate::numerics::linear::HalvedLattice;
use crate::numerics::operator::OperatorPlan;
use crate::numerics::physics::Waves;
use crate::numerics::problem::Discretisation;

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
    /// Of all the elements. On a grid, each counts as one of its largest cells.
    pub volume: f64,
    /// About how many of them a boundary cuts, if the method follows it there.
    pub cut_cells: f64,
}

impl MeshPlan {
    fn new(
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
        is_sketch: bool,
    ) -> Result<Self, Error> {
        let &Discretisation { waves, method, resolution, grading, degree, .. } = discretisation;
        let dimension = scatterer.dimension();
        let sketch = is_sketch.then(|| scatterer.domain().sketch());
        let shape = sketch.as_ref().unwrap_or(scatterer.domain());
        let region = &scatterer.element_tiles(method)?.region;
        let mesh = Mesh::of(shape, region, method, resolution)?.graded(region, grading)?;
        let functions = Monomials::of(dimension).count(degree);
        let kernel = Arc::new(waves.kernel(dimension));
        let operator_plan = OperatorPlan::choose(&region.tiles, &mesh, functions, &kernel);
        let patches = mesh.patches().map_or(Vec::new(), |patches| patches.all);
        let cell = (mesh.width() / (dimension as f64).sqrt()).powi(dimension as i32);
        let volume =
            if method.has_coverage() { mesh.len() as f64 * cell } else { scatterer.volume() };
        let cut = patches
            .iter()
            .filter(|_| method.has_cut_cells())
            .map(|patch| shape.cut_cells(&patch.grid));
        let cut_cells = cut.sum::<f64>().min(mesh.len() as f64);
        let lattice =
            operator_plan.grid().and_then(|grid| HalvedLattice::new(grid, &mesh.tree, volume));
        Ok(Self { lattice: lattice.map(Arc::new), mesh, operator_plan, volume, cut_cells })
    }

    /// Its lattice, even if a product without it is quicker.
    pub fn any_lattice(
        &self,
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
    ) -> Option<Arc<HalvedLattice>> {
        self.lattice.clone().or_else(|| {
            let (dimension, tree) = (scatterer.dimension(), &self.mesh.tree);
            let tiles = &scatterer.element_tiles(discretisation.method).ok()?.region.tiles;
            let functions = Monomials::of(dimension).count(discretisation.degree);
            let fft = OperatorPlan::fft(
                tiles,
                tree,
                functions,
                &discretisation.waves.kernel(dimension).into(),
            )?;
            HalvedLattice::new(fft.grid()?, tree, self.volume).map(Arc::new)
        })
    }
}

/// All that a plan depends on, besides its scatterer.
#[derive(Clone, Copy, Debug, PartialEq)]
struct MeshPlanKey {
    waves: Waves,
    method: Method,
    width: f64,
    grading: Grading,
    degree: usize,
    is_sketch: bool,
}

/// The plans of one scatterer that were used last, the oldest first.
#[derive(Debug, Default)]
pub struct MeshPlans(Mutex<Vec<(MeshPlanKey, Arc<MeshPlan>)>>);

impl MeshPlans {
    /// No lock is held while a plan is made, since that work is parallel.
    pub fn get(
        &self,
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
        is_sketch: bool,
    ) -> Result<Arc<MeshPlan>, Error> {
        let &Discretisation { waves, method, resolution, grading, degree, .. } = discretisation;
        let width = scatterer.mesh_width(method, resolution)?;
        let key = MeshPlanKey { waves, method, width, grading, degree, is_sketch };
        let known =
            lock(&self.0).iter().rfind(|(other, _)| *other == key).map(|(_, plan)| plan.clone());
        let plan = match known {
            Some(plan) => plan,
            None => Arc::new(MeshPlan::new(scatterer, discretisation, is_sketch)?),
        };
        let mut plans = lock(&self.0);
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
    use crate::numerics::geometry::Resolution;
    use crate::numerics::tests::{scalar_problem, tile};

    #[test]
    fn a_long_loop_keeps_only_the_plans_that_it_used_last() {
        let square = CheckedScatterer::new(&tile("Square").into()).unwrap();
        let plan = |number: usize| {
            let mut discretisation = scalar_problem(Vec::new(), 0, 0).discretisation;
            discretisation.resolution = Resolution::Width(0.5 + 1e-3 * number as f64);
            Arc::downgrade(&square.mesh_plan(&discretisation).unwrap())
        };
        let plans: Vec<_> = (0..MOST_PLANS).map(plan).collect();
        assert!(plan(0).ptr_eq(&plans[0]));
        plan(MOST_PLANS);
        let dropped: Vec<_> = (0..MOST_PLANS).filter(|&i| plans[i].strong_count() == 0).collect();
        assert_eq!(dropped, [1]);
    }
}
