//! Runs of an experiment that say how far they are, and use the threads of the current pool.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::experiment::Experiment;
use crate::library::run::{name_of, run_experiment};
use crate::library::{Error, Report};
use crate::numerics::watch;
use crate::pipeline::{Event, Settings};

/// As [`run`](crate::run).
pub fn run_file(file: &Path, cache: &Path, out: &Path) -> Result<Report, Error> {
    watched(&name_of(file), &Experiment::read(file).map_err(Error::new)?, cache, out)
}

/// Runs one study, given by pairs of a field and its value as typed. It names the report.
pub fn sweep(fields: &[(&str, &str)], cache: &Path, out: &Path) -> Result<Report, Error> {
    let experiment = Experiment::from_options(fields).map_err(|mut refusal| {
        // It names the field at fault as the command line's option.
        if let Some((option, cause)) =
            refusal.message.strip_prefix("--").and_then(|s| s.split_once(':'))
        {
            refusal.message = format!("{}:{cause}", option.replace('-', "_"));
        }
        Error::new(refusal)
    })?;
    let name = experiment.studies.first().map_or("", |study| &study.name);
    watched(name, &experiment, cache, out)
}

fn watched(name: &str, experiment: &Experiment, cache: &Path, out: &Path) -> Result<Report, Error> {
    let [queued, finished] = [0, 0].map(AtomicUsize::new);
    let tell = |label: &str| {
        let [finished, queued] = [&finished, &queued].map(|count| count.load(Relaxed));
        watch::announce(|| format!("{finished} of {queued} jobs done; {label}"));
    };
    let observe = |event: Event| match event {
        Event::Queued { tasks, .. } => _ = queued.fetch_add(tasks, Relaxed),
        Event::Finished { tasks, .. } => _ = finished.fetch_add(tasks, Relaxed),
        Event::Started { label, .. } => tell(label),
        Event::Waiting { label } => tell(&format!("waiting for another run: {label}")),
        Event::Iterated { .. } | Event::Solved { .. } | Event::Advice(_) | Event::Warning(_) => {}
    };
    let settings = Settings { threads: rayon::current_num_threads(), ..Settings::default() };
    run_experiment(name, experiment, cache, out, &settings, &observe)
}
