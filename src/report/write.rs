//! The two steps in which a report is written.

use std::io;
use std::path::{Path, PathBuf};

use super::error::ReportError;
use super::folder::{Folder, PAGE};
use super::page::{ReportPage, TextTable, summaries};
use super::provenance::{self, Provenance, ReportSummary};
use super::rates::{self, Rate};
use super::results::Results;
use super::table::{CaseTable, ResultFrame, csv};
use super::verdicts::{self, Verdict};
use super::{figure, grids, names};
use crate::experiment::Experiment;
use crate::pipeline::Outcome;

/// A report that has its tables, but no figure or page yet.
pub struct WrittenTables {
    directory: PathBuf,
    table: ResultFrame,
    contents: TableContents,
    /// As it was published, to tell whether another run has replaced the report since.
    summary: ReportSummary,
    warnings: Vec<String>,
}

/// What is worked out from the results.
struct TableContents {
    cases: CaseTable,
    rates: Vec<Rate>,
    verdicts: Vec<Verdict>,
    rates_listing: TextTable,
    convergence: Vec<TextTable>,
}

/// What was written, and what it says.
pub struct WrittenReport {
    pub directory: PathBuf,
    /// The SVG file of each figure. Its PNG and PDF lie beside it.
    pub figures: Vec<PathBuf>,
    pub table: ResultFrame,
    pub rates: Vec<Rate>,
    /// The rates in aligned columns; empty if there are none.
    pub rates_table: String,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<String>,
}

/// Replaces the report in `out/name` by the new tables. The outcome needs no samples yet.
pub fn write_tables(
    name: &str,
    experiment: &Experiment,
    outcome: &Outcome,
    out: &Path,
) -> Result<WrittenTables, ReportError> {
    let table = ResultFrame::new(experiment, outcome)?;
    let results = Results { experiment, outcome, table: &table };
    let contents = TableContents::new(results)?;

    let directory = out.join(names::directory_name(name));
    let mut folder = Folder::lock(&directory)?;
    contents.stage(results, &mut folder)?;
    let files = folder.inventory.clone();
    let provenance = Provenance::new(name, results, &contents.verdicts, Vec::new(), files);
    let warnings = folder.publish(&provenance)?;
    let summary = provenance.summary;
    Ok(WrittenTables { directory, table, contents, summary, warnings })
}

/// Adds the figures and the page.
pub fn write_figures(
    tables: WrittenTables,
    experiment: &Experiment,
    outcome: &Outcome,
) -> Result<WrittenReport, ReportError> {
    let WrittenTables { directory, table, contents, summary, mut warnings } = tables;
    let results = Results { experiment, outcome, table: &table };
    let figures = figure::draw_all(&summary.name, results)?;
    let case_listings = summaries::cases(results, &contents.cases);
    let parameters = summaries::parameters(results)?;

    let mut folder = Folder::lock(&directory)?;
    if ReportSummary::read(&directory).as_ref() == Some(&summary) {
        folder.inventory = summary.inventory;
    } else {
        contents.stage(results, &mut folder)?;
    }
    let mut remarks = verdicts::unchecked(experiment);
    let mut captions = Vec::new();
    for figure in figures {
        let stem = &figure.caption.stem;
        folder.stage_bytes(&format!("{stem}.svg"), &figure.files.svg)?;
        folder.stage_bytes(&format!("{stem}.png"), &figure.files.png)?;
        folder.stage_bytes(&format!("{stem}.pdf"), &figure.files.pdf)?;
        remarks.extend(figure.warnings);
        captions.push(figure.caption);
    }

    let files = folder.inventory.clone();
    let stems: Vec<_> = captions.iter().map(|caption| caption.stem.clone()).collect();
    let figures = stems.iter().map(|stem| directory.join(format!("{stem}.svg"))).collect();
    let mut provenance = Provenance::new(&summary.name, results, &contents.verdicts, stems, files);
    let shown = outcome.warnings.iter().chain(&remarks);
    let page = ReportPage {
        provenance: &provenance,
        figures: &captions,
        warnings: shown.map(|warning| experiment.warning_for_report(warning)).collect(),
        rates: &contents.rates_listing,
        convergence: &contents.convergence,
        cases: &case_listings,
        parameters,
    };
    folder.stage_bytes(PAGE, page.render()?.as_bytes())?;
    provenance.summary.inventory = folder.inventory.clone();
    warnings.extend(remarks);
    warnings.extend(folder.publish(&provenance)?);

    let TableContents { rates, verdicts, rates_listing, .. } = contents;
    let rates_table = rates_listing.to_text();
    Ok(WrittenReport { directory, figures, table, rates, rates_table, verdicts, warnings })
}

/// The experiment's first figure as SVG, with no report around it.
pub fn first_figure(
    experiment: &Experiment,
    outcome: &Outcome,
) -> Result<Option<String>, ReportError> {
    let table = ResultFrame::new(experiment, outcome)?;
    let results = Results { experiment, outcome, table: &table };
    experiment.figures.figures.first().map(|first| figure::draw_svg(results, first)).transpose()
}

impl TableContents {
    fn new(results: Results) -> Result<Self, ReportError> {
        let rates = rates::fit_all(results)?;
        Ok(Self {
            cases: results.table.by_case()?,
            verdicts: verdicts::judge(results, &rates)?,
            rates_listing: summaries::rates(&rates),
            convergence: summaries::convergence(results, &rates),
            rates,
        })
    }

    fn stage(&self, results: Results, folder: &mut Folder) -> Result<(), ReportError> {
        folder.stage("results.csv", &|file| {
            csv::write_results(results.table, file).map_err(io::Error::other)
        })?;
        let rates = rates::frame(results, &self.rates)?;
        for (name, frame) in [("cases.csv", &self.cases.frame), ("rates.csv", &rates)] {
            folder.stage(name, &|file| csv::write(frame, file).map_err(io::Error::other))?;
        }
        grids::stage(results, folder)?;
        folder.stage_bytes(provenance::EXPERIMENT, results.experiment.resolved().as_bytes())?;
        folder.stage_copies(&results.experiment.files)?;
        folder.stage_bytes("rates.tex", self.rates_listing.to_latex().as_bytes())?;
        let stems =
            names::stems(&mut self.convergence.iter().map(|listing| listing.title.as_str()));
        for (stem, listing) in stems.iter().zip(&self.convergence) {
            let name = format!("convergence-{stem}.tex");
            folder.stage_bytes(&name, listing.to_latex().as_bytes())?;
        }
        Ok(())
    }
}
