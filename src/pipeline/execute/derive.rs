//! Computes the values that are requested of solutions, while those are at hand.

use std::sync::Arc;

use super::shared::SharedOperator;
use super::solutions::Loaded;
use super::worker::Worker;
use crate::error::Error;
use crate::measure::SolveAccess;
use crate::numerics::{self, GalerkinSystem, SolvedProblem};
use crate::pipeline::plan::{Comparison, Found, Request, Slot, SolveTask};
use crate::pipeline::stage::{Address, StoredValues, distance_address};

struct LoadedSystem<'a> {
    worker: &'a Worker<'a>,
    loaded: &'a Loaded<'a>,
    operator: &'a SharedOperator,
}

impl SolveAccess for LoadedSystem<'_> {
    fn wave(&self) -> SolvedProblem<'_> {
        self.loaded.wave()
    }

    fn system(&self) -> Result<&GalerkinSystem, numerics::Error> {
        // Other tasks share it, so it must not take the weights of a stale solution's mesh.
        let shared = self.operator.space.get().and_then(|made| made.as_ref().ok());
        let space = shared.map_or(self.loaded.wave().space, |(_, space)| space);
        self.worker.system(self.loaded.task, self.operator, space)
    }
}

impl Worker<'_> {
    /// Solves a batch of tasks if need be, and computes every value that is requested of them.
    pub fn complete(
        &self,
        tasks: &[&SolveTask],
        operator: Arc<SharedOperator>,
    ) -> Result<(), Error> {
        // Another run may have done some since the plan was made.
        let due = tasks.iter().copied().filter(|task| !self.plan.look_for_task(task));
        let (stored, missing): (Vec<_>, Vec<_>) = due.partition(|task| task.record().is_some());
        let mut all = self.solve(&missing, &operator)?;
        for task in stored {
            all.push(self.load(task, &operator)?);
        }
        let derive_all = |operator: &SharedOperator, needs_system: bool| {
            for loaded in &all {
                let requests = loaded.task.requests.iter().map(|&index| &self.plan.requests[index]);
                for request in requests.filter(|it| it.derived.needs_system() == needs_system) {
                    self.derive(request, &LoadedSystem { worker: self, loaded, operator });
                }
            }
        };
        derive_all(&operator, true);
        // Fields then have the operator's memory to themselves.
        drop(operator);
        derive_all(&SharedOperator::shared_by(1), false);
        Ok(())
    }

    fn derive(&self, Request { derived, further, result, .. }: &Request, access: &LoadedSystem) {
        let Loaded { task, record, .. } = access.loaded;
        let address = derived.address(&task.solve, record.key);
        self.fill(result, address, derived.name(), task, record.is_stale, || {
            let obstacle =
                further.as_ref().and_then(|it| self.plan.why_no_further_solves(task, it));
            obstacle.map_or_else(|| Ok(derived.compute(access)?), Err)
        });
    }

    pub fn compare(&self, reference: &SolveTask, comparisons: &[&Comparison]) -> Result<(), Error> {
        let other = self.load(reference, &SharedOperator::shared_by(1))?;
        for Comparison { task, distance, result, .. } in comparisons {
            let task = &self.plan.tasks[*task];
            match self.load(task, &SharedOperator::shared_by(1)) {
                Ok(case) => {
                    let address = distance_address(*distance, case.record.key, other.record.key);
                    let is_stale = case.record.is_stale || other.record.is_stale;
                    self.fill(result, address, distance.stored_as(), task, is_stale, || {
                        let value = distance.compute(&case.wave(), &other.wave())?;
                        Ok(StoredValues::Numbers([value.into()].into()))
                    });
                }
                Err(error) => _ = result.get_or_init(|| Err(error)),
            }
        }
        Ok(())
    }

    fn fill(
        &self,
        slot: &Slot,
        address: Address,
        name: &str,
        task: &SolveTask,
        is_stale: bool,
        compute: impl FnOnce() -> Result<StoredValues, Error>,
    ) {
        if slot.get().is_none() {
            self.plan.look_for_value(slot, &address, is_stale);
        }
        slot.get_or_init(|| {
            let values = compute()?;
            // A value from another version's solution must never pass for this version's.
            if !is_stale {
                let label = format!("{name} of {}", task.solve.label());
                self.save(&address.draft(label, values.facts(), values.arrays()));
            }
            Ok(Found { values, is_stale })
        });
    }
}
