//! Running an experiment from a program, with the cache and a report.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;

use super::field_value::{FieldValue, trees};
use super::results::ResultTable;
use crate::cache::Cache;
use crate::error::{Error, ErrorKind};
use crate::experiment::Experiment;
use crate::numerics::watch;
use crate::pipeline::{self, Event, Outcome, PipelineError, Settings};
use crate::report;
use crate::syntax::{InMemory, Kind, Value};

/// What [`run`] wrote and found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The folder that holds `results.csv`, the figures and `index.html`.
    pub directory: PathBuf,
    /// A line for each failed solve and each missed expectation; empty if all is well.
    pub failures: Vec<String>,
    /// The same, each with its kind.
    pub errors: Vec<Error>,
    /// What did not stop the run, such as a mesh too coarse for its wavelength.
    pub warnings: Vec<String>,
    /// Every measured value, as in `results.csv`.
    pub results: ResultTable,
}

/// Does what `fracscat run FILE --cache CACHE --out OUT` does, without printing. Called
/// from a `rayon` thread pool, it uses as many threads as that has.
///
/// # Errors
///
/// If the experiment is refused, or the report cannot be written.
pub fn run(
    file: impl AsRef<Path>,
    cache: impl AsRef<Path>,
    out: impl AsRef<Path>,
) -> Result<Report, Error> {
    let file = file.as_ref();
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    run_experiment(&name, &Experiment::read(file)?, cache.as_ref(), out.as_ref())
}

/// The same for one study with no file. It takes the fields of a study, whose `name` is also that
/// of the report, and an experiment's `title` and `figures`. Arrays are saved in the cache's folder
/// `arrays`, so that the report's `resolved.ron` can be run again.
///
/// ```no_run
/// # use fracscat::FieldValue;
/// let wavenumbers = FieldValue::list([1.0, 2.0, 4.0].map(FieldValue::from));
/// let fields =
///     [("geometry", FieldValue::text("Koch")), ("k", wavenumbers), ("m", 1.0.into()), ("level", 6.0.into())];
/// let report = fracscat::sweep(&fields, "cache", "reports")?;
/// # Ok::<(), fracscat::Error>(())
/// ```
///
/// # Errors
///
/// As for [`run`]. A function is refused, since the cache cannot hold it.
pub fn sweep(
    fields: &[(&str, FieldValue)],
    cache: impl AsRef<Path>,
    out: impl AsRef<Path>,
) -> Result<Report, Error> {
    let (mut fields, cache) = (trees(fields), cache.as_ref());
    for (_, value) in &mut fields {
        *value = with_saved_arrays(value, &cache.join("arrays"))?;
    }
    let experiment = Experiment::of_fields("the sweep", &fields)?;
    let name = experiment.studies.first().map_or("figures", |study| &study.name);
    run_experiment(name, &experiment, cache, out.as_ref())
}

/// The tree, with the path of a file in `folder` for each of its arrays.
fn with_saved_arrays(tree: &Value, folder: &Path) -> Result<Value, Error> {
    let mut failure = None;
    let tree = tree.replacing(&mut |value| {
        let Kind::InMemory(array @ InMemory::Array(bytes)) = &value.kind else { return None };
        let path =
            save(&folder.join(array.name()), bytes).map_err(|cause| failure = Some(cause)).ok()?;
        Some(Kind::Text(path.display().to_string()))
    });
    let Some(cause) = failure else { return Ok(tree) };
    let subject = format!("cannot keep the shape's arrays in {}", folder.display());
    Err(Error::caused(ErrorKind::Io, cause).about(&subject))
}

/// Its name is that of its content, so a file that is there already is kept.
fn save(path: &Path, bytes: &[u8]) -> io::Result<PathBuf> {
    if !path.exists() {
        pipeline::write_whole(path, &|file| file.write_all(bytes))?;
    }
    std::path::absolute(path)
}

/// Tells the thread's `Watch`, if it has one, how many jobs are done.
fn announcer() -> impl Fn(Event) + Sync {
    let [queued, finished] = [0, 0].map(AtomicUsize::new);
    move |event| {
        let tell = |label: &str| {
            let [finished, queued] = [&finished, &queued].map(|count| count.load(Relaxed));
            watch::announce(|| format!("{finished} of {queued} jobs done; {label}"));
        };
        match event {
            Event::Queued { tasks, .. } => _ = queued.fetch_add(tasks, Relaxed),
            Event::Finished { tasks, .. } => _ = finished.fetch_add(tasks, Relaxed),
            Event::Started { label, .. } => tell(label),
            Event::Searched { label, result, .. } => tell(&format!("on {label}, {result}")),
            Event::Waiting { label } => tell(&format!("waiting for another run: {label}")),
            _ => {}
        }
    }
}

fn run_experiment(
    name: &str,
    experiment: &Experiment,
    cache: &Path,
    out: &Path,
) -> Result<Report, Error> {
    let mut settings = Settings::default();
    if rayon::current_thread_index().is_some() {
        settings.threads = rayon::current_num_threads();
    }
    let (sender, cache_warnings) = mpsc::channel();
    let warn = move |warning: &str| drop(sender.send(warning.to_owned()));
    let cache = Cache::new(cache, Box::new(warn));
    report::refuse_oversize(&[experiment], &settings)
        .map_err(|refusal| Error::caused(ErrorKind::TooLarge, refusal))?;

    let unwritten = |error| Error::caused(ErrorKind::Io, error);
    let write_tables = |outcome: &Outcome| report::write_tables(name, experiment, outcome, out);
    let mut tables = None;
    let outcomes = pipeline::run(&[experiment], &cache, &settings, &announcer(), &mut |outcomes| {
        tables = outcomes.first().map(write_tables);
    });
    let outcome = outcomes.map_err(classified)?.pop().unwrap_or_default();
    watch::announce(|| "writing the report".to_owned());
    let tables = tables.unwrap_or_else(|| write_tables(&outcome)).map_err(unwritten)?;
    let written = report::write_figures(tables, experiment, &outcome).map_err(unwritten)?;
    let index_warnings = report::write_index(out).map_err(unwritten)?;

    let failed = outcome.failures.iter().map(|failure| failure.error.about(&failure.label));
    let missed = written.verdicts.into_iter().filter(|verdict| !verdict.met);
    let missed = missed.map(|verdict| Error::new(ErrorKind::ExpectationMissed, verdict.message));
    let errors: Vec<_> = failed.chain(missed).collect();
    let cache_warnings = cache_warnings.try_iter().collect();
    Ok(Report {
        directory: written.directory,
        failures: errors.iter().map(Error::to_string).collect(),
        errors,
        warnings: [cache_warnings, outcome.warnings, written.warnings, index_warnings].concat(),
        results: ResultTable::new(written.table),
    })
}

fn classified(error: PipelineError) -> Error {
    let kind = match error {
        // The reader has accepted the experiment, so the plan refuses it for its size.
        PipelineError::Refused(_) | PipelineError::Threads(_) => ErrorKind::TooLarge,
        PipelineError::ShardCannotWrite(_) => ErrorKind::Io,
    };
    Error::caused(kind, error)
}
