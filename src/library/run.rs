//! Running an experiment file from a program.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use super::results::ResultTable;
use super::{Error, ErrorKind};
use crate::cache::Cache;
use crate::experiment::Experiment;
use crate::numerics::watch;
use crate::pipeline::{self, Observer, Outcome, Settings};
use crate::report;

/// What [`run`] wrote and found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The folder that holds `results.csv`, the figures and `index.html`.
    pub directory: PathBuf,
    /// A line for each failed solve and each missed expectation; empty if all is well.
    pub failures: Vec<String>,
    /// What did not stop the run, such as a mesh too coarse for its wavelength.
    pub warnings: Vec<String>,
    /// Every measured value, as in `results.csv`.
    pub results: ResultTable,
}

/// Does what `fracscat run FILE --cache CACHE --out OUT` does, without printing.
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
    let experiment = Experiment::read(file).map_err(Error::new)?;
    let settings = Settings::default();
    run_experiment(&name_of(file), &experiment, cache.as_ref(), out.as_ref(), &settings, &|_| ())
}

/// That of the file's report.
pub(super) fn name_of(file: &Path) -> Cow<'_, str> {
    file.file_stem().unwrap_or_default().to_string_lossy()
}

pub(super) fn run_experiment(
    name: &str,
    experiment: &Experiment,
    cache: &Path,
    out: &Path,
    settings: &Settings,
    observer: Observer,
) -> Result<Report, Error> {
    let (sender, cache_warnings) = mpsc::channel();
    let warn = move |warning: &str| drop(sender.send(warning.to_owned()));
    let cache = Cache::new(cache, Box::new(warn));
    report::refuse_oversize(&[experiment], settings)
        .map_err(|refusal| Error::caused(ErrorKind::TooLarge, refusal))?;

    let unwritten = |error| Error::caused(ErrorKind::Io, error);
    let write_tables = |outcome: &Outcome| report::write_tables(name, experiment, outcome, out);
    let mut tables = None;
    let outcomes = pipeline::run(&[experiment], &cache, settings, observer, &mut |outcomes| {
        tables = outcomes.first().map(write_tables);
    });
    let outcome = outcomes.map_err(Error::new)?.pop().unwrap_or_default();
    watch::announce(|| "writing the report".to_owned());
    let tables = tables.unwrap_or_else(|| write_tables(&outcome)).map_err(unwritten)?;
    let written = report::write_figures(tables, experiment, &outcome).map_err(unwritten)?;
    let index_warnings = report::write_index(out).map_err(unwritten)?;

    let failed =
        outcome.failures.iter().map(|failure| format!("{}: {}", failure.label, failure.message));
    let missed = written.verdicts.into_iter().filter(|verdict| !verdict.met);
    Ok(Report {
        directory: written.directory,
        failures: failed.chain(missed.map(|verdict| verdict.message)).collect(),
        warnings: cache_warnings
            .try_iter()
            .chain(outcome.warnings)
            .chain(written.warnings)
            .chain(index_warnings)
            .collect(),
        results: ResultTable::new(written.table),
    })
}
