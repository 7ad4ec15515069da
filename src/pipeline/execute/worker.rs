//! One job at work: it claims its solves, tells of its progress, and saves what it makes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::shared::SharedWork;
use crate::cache::{Claim, Draft};
use crate::error::{Error, ErrorKind};
use crate::numerics::array::lock;
use crate::pipeline::plan::{Plan, SolveTask};
use crate::pipeline::settings::Event;

pub struct Worker<'a> {
    pub plan: &'a Plan<'a>,
    pub shared: &'a SharedWork,
    pub job: usize,
}

impl Worker<'_> {
    /// Tells of the work's start and end. A panic becomes an error, since a fault in one solve must
    /// not lose the rest of a sweep.
    pub fn attempt(
        &self,
        label: &str,
        tasks: usize,
        cost: f64,
        work: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        (self.plan.observer)(Event::Started { job: self.job, label });
        let outcome = catch_unwind(AssertUnwindSafe(work));
        (self.plan.observer)(Event::Finished { job: self.job, tasks, cost });
        outcome.unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
            let cause = format!("internal error, which is a bug in fracscat: {text}");
            Err(Error::new(ErrorKind::Other, cause))
        })
    }

    pub fn claim(&self, task: &SolveTask, wait: bool) -> Option<Claim> {
        self.plan.cache.claim(task.key, false).or_else(|| {
            wait.then_some(())?;
            (self.plan.observer)(Event::Waiting { label: &task.solve.label() });
            self.plan.cache.claim(task.key, true)
        })
    }

    /// Whether the cache took the entry.
    pub fn save(&self, draft: &Draft) -> bool {
        let Err(error) = self.plan.cache.write(draft) else { return true };
        lock(&self.shared.write_error).get_or_insert_with(|| {
            if self.plan.settings.shard.is_none() {
                let warning = format!("{error}. Carrying on, but new results will not be kept");
                (self.plan.observer)(Event::Warning(&warning));
            }
            error
        });
        false
    }
}
