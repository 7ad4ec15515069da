//! `index.html`, for one report and for all of them. Neither loads anything from a network.

use std::fs;
use std::path::Path;

use minijinja::{Environment, context};
use serde::Serialize;

use super::text_table::TextTable;
use crate::numerics::array::sort_by;
use crate::report::error::ReportError;
use crate::report::figure::Caption;
use crate::report::folder::{Folder, PAGE};
use crate::report::provenance::{Provenance, ReportSummary};

#[derive(Serialize)]
pub struct ReportPage<'a> {
    pub provenance: &'a Provenance<'a>,
    pub figures: &'a [Caption],
    pub warnings: Vec<String>,
    pub rates: &'a TextTable,
    pub convergence: &'a [TextTable],
    /// One for each study.
    pub cases: &'a [TextTable],
    pub parameters: TextTable,
}

impl ReportPage<'_> {
    pub fn render(&self) -> Result<String, ReportError> {
        Ok(templates()?.get_template("report.html")?.render(self)?)
    }
}

/// Writes the page that links to every report in `out`. Returns a warning if a page of the user's
/// was in the way.
pub fn write_index(out: &Path) -> Result<Vec<String>, ReportError> {
    let mut folder = Folder::lock(out)?;
    let reports = fs::read_dir(out).into_iter().flatten().flatten().filter_map(|entry| {
        let summary = ReportSummary::read(&entry.path())?;
        Some(ReportSummary { name: entry.file_name().into_string().ok()?, ..summary })
    });
    let mut reports: Vec<_> = reports.collect();
    sort_by(&mut reports, |a, b| natural_order(&a.name).cmp(&natural_order(&b.name)));
    let page = templates()?.get_template("reports.html")?.render(context! { reports })?;
    folder.stage_bytes(PAGE, page.as_bytes())?;
    folder.publish_page()
}

/// Templates named `.html` escape every value that they insert.
fn templates() -> Result<Environment<'static>, minijinja::Error> {
    let mut templates = Environment::new();
    templates.set_trim_blocks(true);
    templates.add_template("base.html", include_str!("templates/base.html"))?;
    templates.add_template("report.html", include_str!("templates/report.html"))?;
    templates.add_template("reports.html", include_str!("templates/reports.html"))?;
    templates.add_filter("link", link);
    Ok(templates)
}

/// A file's name, or its path in the report, as part of a relative address.
fn link(name: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' | b'.' | b'/' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(encoded).collect()
}

/// Sorts fig2 before fig10.
fn natural_order(name: &str) -> (String, usize, &str) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.to_lowercase(), name.len(), name)
}
