//! From experiments to their numbers.
//!
//! `plan` finds the distinct solves and values that they need, `execute` takes each from the cache
//! or computes it, and `outcome` gathers the results. `stage` says how each is keyed and stored.

mod accuracy;
mod execute;
mod export;
mod judge;
mod outcome;
mod plan;
mod preview;
mod references;
#[cfg(test)]
mod resolved_tests;
mod settings;
mod shard;
mod stage;
mod write_whole;

use std::collections::HashSet;
use std::time::Instant;

pub use crate::measure::FinishedSolve;
pub use export::{EXPORT_FORMATS, Export, WriteExport, write_npz};
pub use outcome::{CaseOutcome, Failure, Measured, Origin, Outcome, SolveRecord};
pub use preview::{PlannedSolve, Preview};
pub use settings::{Event, Observer, PipelineError, Settings};
pub use shard::Shard;
pub use stage::bucket;
pub use write_whole::write_whole;

use crate::cache::{Cache, Key};
use crate::experiment::Experiment;
use execute::SharedWork;
use plan::{Plan, SolveTask};

/// Runs experiments together, so that what they share is done once. Each gets an outcome.
///
/// `on_measured` is given the outcomes before any picture is sampled, so that the tables need not
/// wait for the pictures. A shard does not call it.
pub fn run(
    experiments: &[&Experiment],
    cache: &Cache,
    settings: &Settings,
    observer: Observer,
    on_measured: &mut dyn FnMut(&[Outcome]),
) -> Result<Vec<Outcome>, PipelineError> {
    let start = Instant::now();
    cache.count_uses();
    let mut plan = Plan::new(experiments, cache, settings, observer)?;
    plan.refuse_oversize()?;
    if settings.shard.is_some() {
        cache.check_writable()?;
    }
    cache.start_run();
    cache.pin(plan.tasks.iter().flat_map(SolveTask::keys));
    for warning in plan.warnings.iter().flatten() {
        observer(Event::Advice(warning));
    }

    let shared = SharedWork::default();
    plan.settle(&|plan, tasks| plan.solve(tasks, &shared), &|plan| plan.compare(&shared))?;
    plan.solve(&plan.chosen_tasks(), &shared)?;
    if settings.shard.is_none() {
        plan.compare(&shared)?;
    }
    let mut outcomes = plan.outcomes(start.elapsed().as_secs_f64());
    if settings.shard.is_none() {
        on_measured(&outcomes);
    }

    let start = Instant::now();
    let pictured = plan.request_samples();
    plan.solve(&pictured, &shared)?;
    plan.add_samples(&mut outcomes, start.elapsed().as_secs_f64());
    Ok(outcomes)
}

/// What [`run`] would do. It computes and writes nothing.
pub fn preview(
    experiments: &[&Experiment],
    cache: &Cache,
    settings: &Settings,
) -> Result<Preview, PipelineError> {
    Ok(Plan::survey(experiments, cache, settings)?.preview())
}

/// The key of every entry that the experiments use.
pub fn needed_keys(
    experiments: &[&Experiment],
    cache: &Cache,
) -> Result<HashSet<Key>, PipelineError> {
    Ok(Plan::survey(experiments, cache, &Settings::default())?.keys())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Source;

    #[test]
    fn values_are_handed_over_before_any_picture_is_sampled() {
        let text = "(studies: [(geometry: Square, k: 1, m: 1, level: 1)], \
                    figures: [Figure(panels: [Field(pixels: 20)])])";
        let experiment = Experiment::parse(Source::new("it", text)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path(), Box::new(|_| ()));
        let pictures = || cache.list(Some(bucket::SAMPLES)).len();
        let mut seen = None;
        let mut look =
            |early: &[Outcome]| seen = Some((early[0].studies[0][0].measured.len(), pictures()));
        let outcomes = run(&[&experiment], &cache, &Settings::default(), &|_| (), &mut look);
        assert!(outcomes.unwrap()[0].samples[0].is_some());
        assert_eq!((seen, pictures()), (Some((1, 0)), 1));
    }
}
