//! From a run's numbers to its report: tables, fitted rates, verdicts, figures and pages.

mod csv;
mod draw;
mod figure;
mod fit;
mod folder;
mod listing;
mod pages;
mod provenance;
mod rates;
mod results;
mod summaries;
mod verdicts;

use std::path::{Path, PathBuf};

use crate::experiment::Experiment;
use crate::pipeline::Outcome;
use folder::{Files, Folder};
pub use pages::write_index;
use provenance::Provenance;
pub use rates::Rate;
use results::Results;
pub use verdicts::Verdict;

/// What was written, and what it says.
#[derive(Clone, Debug)]
pub struct Report {
    pub directory: PathBuf,
    /// The SVG file of each figure. Its PNG and PDF lie beside it.
    pub figures: Vec<PathBuf>,
    pub rates: Vec<Rate>,
    /// The rates in aligned columns; empty if there are none.
    pub rates_table: String,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<String>,
}

impl Report {
    /// Whether every expectation is met.
    pub fn passed(&self) -> bool {
        self.verdicts.iter().all(|verdict| verdict.met)
    }
}

/// Why a report could not be written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("cannot draw the figure `{name}`: {cause}")]
    Figure { name: String, cause: draw::DrawError },
    #[error("cannot write a table: {0}")]
    Table(#[from] polars::error::PolarsError),
    #[error("cannot write a page: {0}")]
    Page(#[from] minijinja::Error),
    #[error("cannot write the provenance: {0}")]
    Provenance(#[from] serde_json::Error),
}

/// Replaces the report in `out/name`.
pub fn write(
    name: &str,
    experiment: &Experiment,
    outcome: &Outcome,
    out: &Path,
) -> Result<Report, Error> {
    let results = Results { experiment, outcome };
    let rates = rates::fit_all(results);
    let verdicts = verdicts::judge(results, &rates);
    let rates_listing = summaries::rates(results, &rates);
    let convergence = summaries::convergence(results, &rates);

    let mut files = Files::default();
    let (figures, table) =
        rayon::join(|| figure::draw_all(name, results), || csv::results(results));
    files.add("results.csv", table?);
    files.add("rates.csv", csv::rates(results, &rates)?);
    files.add("rates.tex", rates_listing.to_latex());
    let stems = folder::stems(convergence.iter().map(|listing| listing.title.as_str()));
    for (stem, listing) in stems.iter().zip(&convergence) {
        files.add(format!("convergence-{stem}.tex"), listing.to_latex());
    }
    let mut warnings = verdicts::unchecked(experiment);
    let mut captions = Vec::new();
    for figure in figures? {
        let stem = &figure.caption.stem;
        files.add(format!("{stem}.svg"), figure.files.svg);
        files.add(format!("{stem}.png"), figure.files.png);
        files.add(format!("{stem}.pdf"), figure.files.pdf);
        warnings.extend(figure.warnings);
        captions.push(figure.caption);
    }

    let names = files.names().into_iter().chain([pages::FILE.to_owned()]).collect();
    let provenance = Provenance::new(name, results, &verdicts, &captions, names);
    let page = pages::ReportPage {
        provenance: &provenance,
        figures: &captions,
        warnings: outcome.warnings.iter().chain(&warnings).collect(),
        rates: &rates_listing,
        convergence: &convergence,
        values: summaries::values(results),
        parameters: summaries::parameters(results),
    };
    files.add(pages::FILE, page.render()?);

    let directory = out.join(folder::directory_name(name));
    warnings.extend(Folder::lock(&directory)?.replace(&files, &provenance)?);
    let figures = captions.iter().map(|c| directory.join(format!("{}.svg", c.stem))).collect();
    let rates_table = rates_listing.to_text();
    Ok(Report { directory, figures, rates, rates_table, verdicts, warnings })
}
