//! The stages before a solve: the mesh and the integrals, from the cache if they are there, and
//! the operator.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::schedule;
use super::shared::SharedOperator;
use super::worker::Worker;
use crate::cache::Array;
use crate::error::{Error, ErrorKind};
use crate::numerics::array::lock;
use crate::numerics::{self, CanonicalIntegrals, GalerkinSystem, Mesh, Space};
use crate::pipeline::plan::SolveTask;
use crate::pipeline::stage::{Address, Layout, Solve, geometry_maps};

/// Seconds of solving above which an assembly is worth the threads of the jobs that wait for it.
const WORTH_BORROWING: f64 = 0.1;

impl Worker<'_> {
    pub fn shared_space(
        &self,
        task: &SolveTask,
        operator: &SharedOperator,
    ) -> Result<(Arc<Mesh>, Space), Error> {
        let make = || self.with_idle_threads(task, operator, || self.space(&task.solve));
        operator.space.get_or_init(make).clone()
    }

    pub fn system<'o>(
        &self,
        task: &SolveTask,
        operator: &'o SharedOperator,
        space: &Space,
    ) -> Result<&'o GalerkinSystem, numerics::Error> {
        let assemble =
            || self.with_idle_threads(task, operator, || GalerkinSystem::assemble(space));
        operator.system.get_or_init(assemble).as_ref().map_err(Clone::clone)
    }

    /// The other jobs that share an operator stand still while it is made, so this borrows their
    /// threads.
    fn with_idle_threads<T: Send>(
        &self,
        task: &SolveTask,
        operator: &SharedOperator,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        let per_job = rayon::current_num_threads();
        let threads = (per_job * operator.sharers).min(self.plan.settings.threads);
        let is_worthwhile = threads > per_job && task.estimate.cost > WORTH_BORROWING;
        match is_worthwhile.then(|| schedule::pool(threads)) {
            Some(Ok(pool)) => pool.install(work),
            _ => work(),
        }
    }

    fn space(&self, solve: &Solve) -> Result<(Arc<Mesh>, Space), Error> {
        let scatterer = &solve.shape.scatterer;
        let discretisation = &solve.problem.discretisation;
        let mesh = Arc::new(self.cached(
            solve.mesh(),
            solve.mesh_label(),
            || scatterer.mesh(discretisation),
            |mesh| {
                let maps = geometry_maps(scatterer);
                let facts = json!({ "elements": mesh.len(), "h": mesh.width(), "maps": maps });
                (facts, Layout::of(mesh).arrays())
            },
        )?);
        let (address, rule) = solve.integrals();
        let shared = Arc::clone(lock(&self.shared.integrals).entry(address.key()).or_default());
        let integrals = shared.get_or_init(|| {
            let label = format!("{}, {}", solve.shape.name, solve.quadrature.text());
            let compute = || CanonicalIntegrals::new(scatterer, &rule);
            self.cached(address, label, compute, |_| (Value::Null, Vec::new())).map(Arc::new)
        });
        let space = Space::new(scatterer, discretisation, Arc::clone(&mesh), integrals.clone()?);
        Ok((mesh, space?))
    }

    /// A stage that is stored as the code's own type, so only this version reads it back.
    fn cached<T: Serialize + DeserializeOwned>(
        &self,
        address: Address,
        label: String,
        compute: impl FnOnce() -> Result<T, numerics::Error>,
        describe: impl FnOnce(&T) -> (Value, Vec<Array<'static>>),
    ) -> Result<T, Error> {
        let cache = self.plan.cache;
        let key = address.key();
        let read = || {
            let text: Vec<u8> = cache.read_current(address.bucket, key)?.array("internal")?;
            serde_json::from_slice(&text).ok()
        };
        if let Some(value) = read() {
            return Ok(value);
        }
        let _claim = cache.claim(key, true);
        if let Some(value) = read() {
            return Ok(value);
        }
        let value = compute()?;
        let text =
            serde_json::to_vec(&value).map_err(|cause| Error::caused(ErrorKind::Other, cause))?;
        let (facts, mut arrays) = describe(&value);
        arrays.push(Array::new("internal", &text).into_owned());
        self.save(&address.draft(label, facts, arrays));
        Ok(value)
    }
}
